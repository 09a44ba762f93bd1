"""Calls that must be refused, and a state that is not valid."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf, nan

import numpy as np

from cluttergen.kernels.auto.sequence import set_model
from cluttergen.kernels.kernel import Case, Check, Finding
from cluttergen.kernels.script import DEFAULT_MODEL, Script
from cluttergen.reference import Status
from cluttergen.reference.auto import ARITHMETIC, Sensor
from cluttergen.reference.model import Array
from cluttergen.spec import Spec
from cluttergen.spec.auto import sensor_of
from cluttergen.spec.motion import MAX_CONFIRM


def _models(spec: Spec) -> Iterator[tuple[Sensor, bool]]:
    """Models either side of each limit, and whether they make sense."""
    own, a, integer = sensor_of(spec), ARITHMETIC[spec.precision], spec.precision == "int32"
    changes: list[tuple[dict[str, object], bool]]
    changes = [({"confirm": k}, 0 < k <= MAX_CONFIRM) for k in (0, 1, MAX_CONFIRM, MAX_CONFIRM + 1)]
    changes += [({"stuck_after": k}, k != 1) for k in range(3) if spec.stuck_after]
    if spec.range:
        beyond = [a.reach + 1] if integer else [2 * a.reach, inf, nan]
        bad = [(1, 1), (2, 1), *((0, end) for end in beyond), *((-end, 0) for end in beyond)]
        changes += [({"range": span}, False) for span in bad]
        changes.append(({"range": (-a.reach, a.reach), "wraps": False}, True))
    if spec.wraps and integer:
        changes += [({"range": (0, 2**25 + k)}, not k) for k in (0, 1)]
    if spec.error_codes and not integer:
        changes.append(({"error_codes": (*own.error_codes[1:], nan)}, False))
    return ((dataclasses.replace(own, **change), sane) for change, sane in changes)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Arguments(Case):
    spec: Spec

    def drive(self, script: Script) -> Check:
        spec, bad, missing = (
            self.spec,
            Status.BAD_ARGUMENT,
            script.interface.named_numbers["MISSING"],
        )
        x, expected = (spec.range or (1,))[0], list[tuple[str, int, float]]()

        def expect(
            answer: float, function: str, *arguments: str | float | None, why: str = ""
        ) -> None:
            text = f"{function}({', '.join(map(str, arguments))}) {why}".replace("None", "NULL")
            expected.append((text.strip(), script.call(function, *arguments), answer))

        script.fill("tracker")
        expect(Status.NO_DATA, "tracker_predict", "tracker", 0, "result", why="on garbage")
        expect(Status.OK, "tracker_init", "tracker", DEFAULT_MODEL)
        script.call("filter", "tracker", x)
        before = script.get("tracker")
        for dt in [-1] if spec.precision == "int32" else [-1e-30, -inf, inf, nan]:
            expect(bad, "tracker_update", "tracker", x, dt, "result")
            expect(bad, "tracker_predict", "tracker", dt, "result")
        for tracker, result in ("tracker", None), (None, "result"):
            script.fill("result")
            expect(bad, "tracker_update", tracker, x, 1, result)
            expect(bad, "tracker_predict", tracker, 1, result)
        expected.append(("result.status with no tracker", script.get("result").stop - 1, bad))
        after = script.get("tracker")
        script.call("tracker_reset", None)
        expect(missing, "filter", None, x)
        expect(bad, "tracker_init", None, DEFAULT_MODEL)
        for sensor, sane in _models(spec):
            set_model(script, spec, sensor)
            expect(
                Status.OK if sane else bad, "tracker_init", "tracker", "model", why=f"of {sensor}"
            )
        expect(bad, "tracker_init", "tracker", None)
        script.call("tracker_reset", "tracker")
        expect(missing, "filter", "tracker", x, why="after a refused model")
        expect(bad, "tracker_update", "tracker", x, 1, "result", why="after a refused model")

        def check(replies: Array) -> list[Finding]:
            faults = [
                f"{text} gave {replies[place]:g}, and should give {answer:g}"
                for text, place, answer in expected
                if replies[place] != answer
            ]
            if not np.array_equal(replies[before], replies[after]):
                faults.append("a refused call changed the tracker")
            return [Finding(next(iter(faults), None), statuses={bad}, counted=False)]

        return check

    def describe(self) -> str:
        return "null pointers, bad time steps, and models at their limits"
