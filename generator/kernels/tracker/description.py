"""The tracker as a kernel."""

import zlib
from collections.abc import Mapping
from typing import Any

from numpy.random import RandomState

from cluttergen.kernels.interface import Interface
from cluttergen.kernels.kernel import Case, Kernel, Workload
from cluttergen.kernels.script import Variable
from cluttergen.kernels.tracker import api, running, self_test, workloads
from cluttergen.kernels.tracker.verifying import arguments, drawing
from cluttergen.reference import Status
from cluttergen.reference.tracker import belief, track, tracker
from cluttergen.spec.checks import MAX_NEAR_RATIO, MIN_NEAR_RATIO
from cluttergen.spec.circle import MIN_TURN
from cluttergen.spec.keys import TIME_UNITS
from cluttergen.spec.motion import MAX_CONFIRM
from cluttergen.version import VERSION


class TrackerKernel(Kernel):
    """Follows one moving value, a reading at a time."""

    folder = "tracker"
    unit = "sequence"
    entry = "tracker_update"
    linked = ("default_model", "tracker_init")
    state = "tracker"

    def describe(self) -> Interface:
        return api.interface(self.spec)

    @property
    def title(self) -> str:
        return "tracker" + f", {self.spec.axes} axes" * (self.spec.axes > 1)

    def context(self) -> dict[str, Any]:
        return {
            "maths": belief,
            "limits": track,
            "rule": tracker,
            "vector": self.spec.axes > 1,
            "per_axis": "OUTLINED" if self.spec.axes > 1 else "static inline",
            "shared": any(axis.shared_sd for axis in self.spec.per_axis),
            "gated": not (self.spec.wraps or self.spec.near),
            "per_reading": self.spec.kind == "per_reading",
            "min_turn": MIN_TURN,
            "max_confirm": MAX_CONFIRM,
            "arithmetic": running.arithmetic_of(self.spec),
            "near_ratios": (MIN_NEAR_RATIO, MAX_NEAR_RATIO),
            "unit_seconds": TIME_UNITS[unit].seconds if (unit := self.spec.time_unit) else None,
            "layout": self._layout(),
        }

    def _layout(self) -> int:
        """A hash of all that gives a saved state its meaning, but for the model's numbers."""
        slots = [self.interface.slots(struct) for struct in ("@_tracker", "@_model")]
        return zlib.crc32(repr((VERSION, self.spec.precision, self.spec.kind, slots)).encode())

    def known_answers(self) -> dict[str, Any]:
        return self_test.known_answers(self.spec)

    def variables(self, ram: int | None) -> Mapping[str, Variable]:
        return running.variables(self.spec, ram)

    @property
    def statuses(self) -> frozenset[Status]:
        return frozenset(Status) - (set() if self.spec.stuck_after else {Status.STUCK})

    def cases(self, rng: RandomState, count: int) -> list[Case]:
        sequences = [drawing.draw_sequence(rng, self.spec) for _ in range(count)]
        return [*sequences, drawing.tour(self.spec), *arguments.argument_cases(self.spec)]

    def workloads(self) -> tuple[Workload, Workload]:
        return workloads.workloads(self.spec)
