"""The auto tracker as a kernel."""

from collections.abc import Mapping
from typing import Any

from numpy.random import RandomState

from cluttergen.kernels.auto import api, context, drawing, self_test, sequence, workloads
from cluttergen.kernels.interface import Interface
from cluttergen.kernels.kernel import Case, Kernel, Workload
from cluttergen.kernels.script import Variable
from cluttergen.reference import Status
from cluttergen.spec import Spec
from cluttergen.spec.keys import MAX_COUNT
from cluttergen.spec.limits import widest_range
from cluttergen.spec.settings import extremes_of

READY_MADE = "cluttergen"  # the name of the auto tracker in firmware_examples/


class AutoKernel(Kernel):
    """Follows one value, a reading at a time, and learns its model as it goes."""

    folder = "auto"
    unit = "sequence"
    entry = "filter"
    linked = ()
    state = "tracker"
    acted_on = tuple(set(Status) - {Status.NO_DATA})  # NAME_filter gives one whatever the status
    esphome = "esphome/auto"
    # The C++ class gets no header of its own: Windows and macOS take Name.h for name.h.
    library_header = "library/class.h.j2"
    ready_name = READY_MADE

    def describe(self) -> Interface:
        return api.interface(self.spec)

    @property
    def title(self) -> str:
        return "auto tracker"

    def context(self) -> dict[str, Any]:
        return context.context(self.spec, self.interface)

    def known_answers(self) -> dict[str, Any]:
        return self_test.known_answers(self.spec)

    def adjustable(self) -> Spec:
        """The options that the spec lacks are turned on at their limits, where they do nothing."""
        spec = self.spec if self.spec.range else self.spec.replace(range=self._widest, wraps=True)
        return spec.replace(stuck_after=spec.stuck_after or MAX_COUNT)

    def unset(self) -> dict[str, Any]:
        off: dict[str, Any] = {"stuck_after": 0} if self.spec.stuck_after == MAX_COUNT else {}
        return off | ({"range": None, "wraps": False} if self.spec.range == self._widest else {})

    @property
    def _widest(self) -> tuple[float, float]:
        return widest_range(None, extremes_of(self.spec))

    def variables(self, ram: int | None) -> Mapping[str, Variable]:
        return {name: Variable(f"@_{name}") for name in ("model", "tracker", "result")}

    @property
    def statuses(self) -> frozenset[Status]:
        unused = {Status.MISFIT} | (set() if self.spec.stuck_after else {Status.STUCK})
        return frozenset(Status) - unused

    def cases(self, rng: RandomState, count: int) -> list[Case]:
        return drawing.cases(rng, self.spec, count)

    @property
    def agreement(self) -> str:
        is_exact = self.spec.precision == "int32"
        return "bit for bit" if is_exact else f"each step within {sequence.ROUNDINGS} roundings"

    def workloads(self) -> tuple[Workload, Workload]:
        return workloads.workloads(self.spec)

    def without_fpu(self) -> str | None:
        return "if readings are whole numbers, generate with --precision int32, which needs none"
