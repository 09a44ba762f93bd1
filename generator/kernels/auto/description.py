"""The auto tracker as a kernel."""

from collections.abc import Mapping
from typing import Any

from numpy.random import RandomState

from cluttergen.kernels.auto import api, context, drawing, self_test, workloads
from cluttergen.kernels.interface import Interface
from cluttergen.kernels.kernel import Case, Kernel, Workload
from cluttergen.kernels.script import Variable
from cluttergen.reference import Status


class AutoKernel(Kernel):
    """Follows one value, a reading at a time, and learns its model as it goes."""

    folder = "auto"
    unit = "sequence"
    entry = "filter"
    linked = ()
    state = "tracker"

    def describe(self) -> Interface:
        return api.interface(self.spec)

    @property
    def title(self) -> str:
        return "auto tracker"

    def context(self) -> dict[str, Any]:
        return context.context(self.spec, self.interface)

    def known_answers(self) -> dict[str, Any]:
        return self_test.known_answers(self.spec)

    def variables(self, ram: int | None) -> Mapping[str, Variable]:
        return {name: Variable(f"@_{name}") for name in ("model", "tracker", "result")}

    @property
    def statuses(self) -> frozenset[Status]:
        unused = {Status.MISFIT} | (set() if self.spec.stuck_after else {Status.STUCK})
        return frozenset(Status) - unused

    def cases(self, rng: RandomState, count: int) -> list[Case]:
        return drawing.cases(rng, self.spec, count)

    def workloads(self) -> tuple[Workload, Workload]:
        return workloads.workloads(self.spec)
