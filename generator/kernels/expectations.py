"""Calls of the C whose answers are known without the reference."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from cluttergen.kernels.kernel import Finding
from cluttergen.kernels.script import Script
from cluttergen.reference import Status
from cluttergen.reference.model import Array


class Expectations:
    """Writes calls to a script. `check` then names the first that did not do as it should."""

    def __init__(self, script: Script) -> None:
        self.script = script
        self._tests: list[tuple[str, Callable[[Array], object]]] = []
        self._statuses: set[Status] = set()

    def returns(
        self, answer: float, function: str, *arguments: str | float | None, why: str = ""
    ) -> None:
        """Make a call that must return `answer`."""
        place = self.script.call(function, *arguments)
        listed = ", ".join("NULL" if each is None else str(each) for each in arguments)
        self._call = f"{function}({listed}) {why}".strip()
        if isinstance(answer, Status):
            self._statuses.add(answer)
        word = answer.label if isinstance(answer, Status) else f"{answer:g}"
        self.holds(f"return {word}", lambda replies: replies[place] == answer)

    def gives(self, place: slice, wanted: ArrayLike) -> None:
        """The last call must have left these numbers there."""
        bound, words = self.script.interface.precision.bound, np.asarray(wanted, float).tolist()
        self.holds(f"give {words}", lambda replies: np.allclose(replies[place], wanted, bound, 0))

    def holds(self, what: str, test: Callable[[Array], object]) -> None:
        """The replies must pass a test. `what` says what the last call should do."""
        self._tests.append((f"{self._call} should {what}, and did not", test))

    def check(self, replies: Array) -> list[Finding]:
        fault = next((what for what, test in self._tests if not test(replies)), None)
        return [Finding(fault, statuses=set() if fault else self._statuses, counted=False)]


def describe_model(numbers: Mapping[str, float]) -> str:
    return "model: " + ", ".join(f"{name} {value!r}" for name, value in numbers.items())
