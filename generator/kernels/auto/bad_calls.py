"""Calls that must be refused, and a state that is not valid."""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import inf, nan

import numpy as np

from cluttergen.kernels.auto.sequence import set_model
from cluttergen.kernels.expectations import Expectations
from cluttergen.kernels.kernel import Case, Check
from cluttergen.kernels.limit_cases import count_limits
from cluttergen.kernels.script import DEFAULT_MODEL, Script
from cluttergen.reference import Status
from cluttergen.reference.auto import ARITHMETIC, Sensor
from cluttergen.reference.auto.arithmetic import Integers
from cluttergen.spec import Spec
from cluttergen.spec.auto import sensor_of


def _models(spec: Spec) -> Iterator[tuple[Sensor, bool]]:
    """Models either side of each limit, and whether they make sense."""
    own, a, integer = sensor_of(spec), ARITHMETIC[spec.precision], spec.precision == "int32"
    changes: list[tuple[Mapping[str, object], bool]] = list(count_limits(spec))
    if spec.range:
        beyond = [a.reach + 1] if integer else [2 * a.reach, inf, nan]
        bad = [(1, 1), (2, 1), *((0, end) for end in beyond), *((-end, 0) for end in beyond)]
        changes += [({"range": span}, False) for span in bad]
        changes.append(({"range": (-a.reach, a.reach), "wraps": False}, True))
    if spec.wraps and integer:
        changes += [({"range": (0, Integers.max_turn + k)}, not k) for k in (0, 1)]
    if spec.error_codes and not integer:
        changes.append(({"error_codes": (*own.error_codes[1:], nan)}, False))
    return ((dataclasses.replace(own, **change), sane) for change, sane in changes)  # type: ignore[arg-type]


@dataclass(frozen=True)
class BadCalls(Case):
    spec: Spec

    def drive(self, script: Script) -> Check:
        spec, expect, bad = self.spec, Expectations(script), Status.BAD_ARGUMENT
        x, missing = (spec.range or (1,))[0], script.interface.named_numbers["MISSING"]
        script.fill("tracker")
        expect.returns(Status.NO_DATA, "tracker_predict", "tracker", 0, "result", why="on garbage")
        expect.returns(Status.OK, "tracker_init", "tracker", DEFAULT_MODEL)
        script.call("filter", "tracker", x)
        before = script.get("tracker")
        for dt in [-1] if spec.precision == "int32" else [-1e-30, -inf, inf, nan]:
            expect.returns(bad, "tracker_update", "tracker", x, dt, "result")
            expect.returns(bad, "tracker_predict", "tracker", dt, "result")
        for tracker, result in ("tracker", None), (None, "result"):
            script.fill("result")
            expect.returns(bad, "tracker_update", tracker, x, 1, result)
            expect.returns(bad, "tracker_predict", tracker, 1, result)
        status, after = script.get("result").stop - 1, script.get("tracker")
        expect.holds("set result.status", lambda replies: replies[status] == bad)
        expect.holds(
            "leave the tracker as it was, as each refused call before it",
            lambda replies: np.array_equal(replies[before], replies[after]),
        )
        script.call("tracker_reset", None)
        expect.returns(missing, "filter", None, x)
        expect.returns(bad, "tracker_init", None, DEFAULT_MODEL)
        for sensor, sane in _models(spec):
            set_model(script, spec, sensor)
            expect.returns(
                Status.OK if sane else bad, "tracker_init", "tracker", "model", why=f"of {sensor}"
            )
        expect.returns(bad, "tracker_init", "tracker", None)
        script.call("tracker_reset", "tracker")
        expect.returns(missing, "filter", "tracker", x, why="after a refused model")
        expect.returns(
            bad, "tracker_update", "tracker", x, 1, "result", why="after a refused model"
        )
        return expect.check

    def describe(self) -> str:
        return "null pointers, bad time steps, and models at their limits"
