"""A reference's rules as the C's constants, for templates/common/constants.c.j2."""

from collections.abc import Callable
from types import ModuleType
from typing import Any, NamedTuple

from cluttergen.reference.rule import ByAxes, Count, Heading, Rule
from cluttergen.spec import Spec
from cluttergen.spec.precision import PRECISIONS


class Define(NamedTuple):
    name: str
    value: str
    reason: str


def _count(value: int) -> str:
    """A large one is given 32 bits, or its products would overflow a 16-bit int."""
    return f"{value}U" if value < 2**15 else f"UINT32_C({value})"


def defines(rules: ModuleType, literal: Callable[[Any], str]) -> dict[str, list[Define]]:
    """By heading, in the module's order. `literal` writes each rule that is no count."""
    groups: dict[str, list[Define]] = {}
    heading = ""
    for name, rule in vars(rules).items():
        if isinstance(rule, Heading):
            heading = rule.text
        elif isinstance(rule, Rule):
            value = _count(rule) if isinstance(rule, Count) else literal(rule)
            groups.setdefault(heading, []).append(Define(name, value, rule.reason))
    return groups


def real_defines(rules: ModuleType, spec: Spec) -> dict[str, list[Define]]:
    """The same in the spec's floating-point type, and for its number of axes."""

    def literal(rule: float | ByAxes) -> str:
        value = rule.of(spec.axes) if isinstance(rule, ByAxes) else rule
        text = PRECISIONS[spec.precision].literal(value)
        return f"({text})" if value < 0 else text

    return defines(rules, literal)
