"""What `generate`, `verify` and `report` know of a kernel. None of them asks which one it has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from numpy.random import RandomState

from cluttergen.kernels.interface import Interface
from cluttergen.kernels.script import Script, Variable
from cluttergen.reference import Status
from cluttergen.reference.model import Array
from cluttergen.spec import Spec


class LaneSet(NamedTuple):
    """Arithmetic that the C carries beside plain scalar."""

    name: str
    file: str  # in c_runtime
    condition: str  # the preprocessor's test that selects it
    target: str | None = None  # a built-in target that does
    macro: str | None = None  # NAME_macro selects it on any machine


@dataclass
class Finding:
    """How one window, sequence or other check went."""

    fault: str | None = None  # what the C gave, and what it should have
    mean_error: float = 0.0  # in posterior sd, beyond the rounding of the result
    variance_error: float = 0.0  # relative
    close_calls: set[str] = field(default_factory=set)
    statuses: set[Status] = field(default_factory=set)  # that the C gave, rightly
    counted: bool = True  # whether it is one of the `count` that `cases` was asked for


Check = Callable[[Array], list[Finding]]  # takes the probe's replies to a script


class Case(ABC):
    """Some calls of the C, and their right answers. It does not depend on the cases before it."""

    @abstractmethod
    def drive(self, script: Script) -> Check:
        """Write the calls. The check runs once for each build, so cache the reference's answers."""

    @abstractmethod
    def describe(self) -> str:
        """The input, for a person who must reproduce a failure."""

    def simpler(self) -> Iterator["Case"]:
        """Smaller cases, the boldest first. The first that fails too takes this one's place."""
        return iter(())


class Workload(NamedTuple):
    """Calls of the entry function, for `report` to count."""

    note: str  # what they are
    # Writes them, and returns the place of each one's iterations; None where there is no loop.
    drive: Callable[[Script], Sequence[int | None]]


class Kernel(ABC):
    """One kind of generated C, for one spec."""

    folder: ClassVar[str]  # in templates/, with source.c.j2 and sketch.ino.j2
    unit: ClassVar[str]  # what `verify` counts, such as "window"
    entry: ClassVar[str]  # the function that `report` measures
    linked: ClassVar[tuple[str, ...]] = ("default_model",)  # what firmware needs beside it
    state: ClassVar[str]  # the variable that firmware keeps between readings
    acted_on: ClassVar[tuple[Status, ...]] = (Status.OK,)  # with which firmware gets a value
    esphome: ClassVar[str] = "esphome/tuned"  # in templates/, with its filter
    library_header: ClassVar[str] = "common/header.h.j2"
    ready_name: ClassVar[str | None] = None  # of its ready-made copy, which needs no prefix

    def __init__(self, spec: Spec) -> None:
        self.spec = spec

    # For `generate`.

    @cached_property
    def interface(self) -> Interface:
        """The header's types and functions."""
        return self.describe()

    @abstractmethod
    def describe(self) -> Interface:
        """Build the interface."""

    @property
    @abstractmethod
    def title(self) -> str:
        """A word or two, such as "n 20"."""

    @property
    def lane_sets(self) -> Sequence[LaneSet]:
        """In the order that they are tried."""
        return ()

    @abstractmethod
    def context(self) -> dict[str, Any]:
        """What its templates need, beyond what codegen.rendering gives them all."""

    @abstractmethod
    def known_answers(self) -> dict[str, Any]:
        """The templates' `self_test`. Its "doc" is the comment in the header."""

    def adjustable(self) -> Spec:
        """The spec of an ESPHome filter's C, which may have more fields for the YAML to set."""
        return self.spec

    def unset(self) -> dict[str, Any]:
        """For such a spec: the values that turn off what `adjustable` turned on."""
        return {}

    # For `verify` and `report`.

    @abstractmethod
    def variables(self, ram: int | None) -> Mapping[str, Variable]:
        """The probe's, on a core with that many bytes. None is a machine with plenty."""

    @property
    @abstractmethod
    def statuses(self) -> frozenset[Status]:
        """Those that the spec allows. `verify` names any that its cases did not reach."""

    @abstractmethod
    def cases(self, rng: RandomState, count: int) -> list[Case]:
        """Cases with `count` counted findings, which call every function but the two for names.

        RandomState gives the same numbers in every NumPy, so a seed can be replayed anywhere.
        """

    @property
    def agreement(self) -> str:
        """How near the reference its cases hold the C."""
        return f"bound {self.interface.precision.bound:g}"

    def weakness(self) -> str | None:
        """What in the spec makes close calls common, and the cure, if that is known."""
        return None

    @abstractmethod
    def workloads(self) -> tuple[Workload, Workload]:
        """The typical one, whose mean is reported, and the limit, whose costliest call is."""

    def without_fpu(self) -> str | None:
        """What to do instead on a core that lacks the spec's floating point, if there is a way."""
        return None
