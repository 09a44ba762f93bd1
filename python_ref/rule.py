"""Numbers that carry their reasons. A kernel's rules.py holds them, and its C gets both."""

from typing import Any, NamedTuple, Self


class Heading(NamedTuple):
    """What the rules below it are about."""

    text: str


class Rule:
    """A number that carries its reason."""

    def __new__(cls, value: Any, *_: str) -> Self:
        return super().__new__(cls, value)  # type: ignore[call-arg]  # that of int, float or tuple

    def __init__(self, value: Any, reason: str) -> None:
        self.reason = reason


class Count(Rule, int):
    """Of readings, or of a counter's units."""


class Real(Rule, float):
    """A number of the spec's floating-point type."""


class ByAxes(Rule, tuple[float, float, float]):
    """The same, for a reading of 1, 2 or 3 axes."""

    def of(self, axes: int) -> float:
        return self[axes - 1]
