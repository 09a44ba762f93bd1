"""The tracker as a kernel."""

from collections.abc import Mapping
from typing import Any

from numpy.random import RandomState

from cluttergen.kernels.interface import Interface
from cluttergen.kernels.kernel import Case, Kernel, Workload
from cluttergen.kernels.script import Variable
from cluttergen.kernels.tracker import api, context, running, self_test, workloads
from cluttergen.kernels.tracker.verifying import drawing, starting
from cluttergen.reference import Status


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
        return f"tracker, {self.spec.axes} axes" if self.spec.axes > 1 else "tracker"

    def context(self) -> dict[str, Any]:
        return context.context(self.spec, self.interface)

    def known_answers(self) -> dict[str, Any]:
        return self_test.known_answers(self.spec)

    def variables(self, ram: int | None) -> Mapping[str, Variable]:
        return running.variables(self.spec, ram)

    @property
    def statuses(self) -> frozenset[Status]:
        return frozenset(Status) - (set() if self.spec.stuck_after else {Status.STUCK})

    def cases(self, rng: RandomState, count: int) -> list[Case]:
        sequences = [drawing.draw_sequence(rng, self.spec) for _ in range(count)]
        return [*sequences, drawing.tour(self.spec), *starting.cases(self.spec)]

    def workloads(self) -> tuple[Workload, Workload]:
        return workloads.workloads(self.spec)
