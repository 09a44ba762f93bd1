"""A kernel's C interface as data. The header, cffi, NumPy and the probe all come from it.

In types, prototypes and comments, `@` stands for the module's name and `$` for it in capitals.
"""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from cluttergen.reference import Status
from cluttergen.spec.precision import Precision

REAL, STATUS = "@_real", "@_status"
_WIDTH = 96


class Constant(NamedTuple):
    """`#define $_NAME text`, which has this value."""

    name: str
    value: float
    meaning: str = ""
    text: str | None = None  # by default the value


class Field(NamedTuple):
    """A member of a struct. A dimension is a number, or the name of a Constant."""

    name: str
    meaning: str = ""
    type: str = REAL
    shape: tuple[int | str, ...] = ()


class Struct(NamedTuple):
    """The type `@_name`."""

    name: str
    doc: str
    fields: Sequence[Field]


class Parameter(NamedTuple):
    type: str
    name: str


class Function(NamedTuple):
    """The function `@_name`. With no `doc`, it shares that of the one before."""

    name: str
    returns: str
    declarators: Sequence[str]  # such as "const @_model *model"
    doc: str = ""

    @property
    def parameters(self) -> list[Parameter]:
        parts = (re.split(r"(\w+)$", declarator) for declarator in self.declarators)
        return [Parameter(c_type.strip(), name) for c_type, name, _ in parts]


class Slot(NamedTuple):
    """One number in a struct."""

    path: str  # such as "near[0].sd"
    type: str


def name_functions(lanes: Sequence[str]) -> list[Function]:
    """The two that every kernel has. templates/common/names.c.j2 defines them."""
    choices = ", ".join(f'"{name}"' for name in lanes)
    return [
        Function(
            "status_name",
            "const char *",
            ["@_status status"],
            'The status as lower-case text, such as "no_signal".',
        ),
        Function("lanes", "const char *", [], f"The arithmetic that was compiled in: {choices}."),
    ]


SELF_TEST = Function("self_test", "int", [])


@dataclass(frozen=True)
class Interface:
    """All that NAME.h declares. One of the structs is `model`, and one is `result`."""

    name: str
    precision: Precision
    doc: str  # the top of the header, with its line breaks
    constants: Sequence[Constant]
    meanings: Mapping[Status, str]  # of every status
    structs: Sequence[Struct]  # each after those that it holds
    functions: Sequence[Function]
    defaults: Mapping[str, Any]  # of the model's fields: a number, or a tuple for an aggregate

    def spell(self, text: str) -> str:
        """With the module's name in place of `@` and `$`."""
        return text.replace("@", self.name).replace("$", self.name.upper())

    def struct(self, c_type: str) -> Struct | None:
        """The struct that a type such as `@_model` names, if it is one."""
        return next((each for each in self.structs if c_type == f"@_{each.name}"), None)

    def dimensions(self, field: Field) -> list[int]:
        values = {constant.name: constant.value for constant in self.constants}
        return [int(values[size]) if isinstance(size, str) else size for size in field.shape]

    def member(self, field: Field) -> str:
        """A field's declaration, without its semicolon."""
        sizes = "".join(f"[{'$_' * isinstance(size, str)}{size}]" for size in field.shape)
        return self.spell(_joined(field.type, field.name + sizes))

    def prototype(self, function: Function) -> str:
        head = self.spell(_joined(function.returns, f"@_{function.name}("))
        first, *others = [self.spell(text) for text in function.declarators] or ["void"]
        lines = [head + first]
        for parameter in others:
            if len(lines[-1]) + len(parameter) < _WIDTH:
                lines[-1] += f", {parameter}"
            else:
                lines[-1] += ","
                lines.append(" " * len(head) + parameter)
        return "\n".join(lines) + ")"

    def slots(self, c_type: str) -> list[Slot]:
        """The numbers in a type, in order. Pointers are passed over."""
        if c_type in self._slots:
            return self._slots[c_type]
        struct = self.struct(c_type)
        if struct is None:
            return [] if c_type.endswith("*") else [Slot("", c_type)]
        self._slots[c_type] = [
            Slot(".".join(filter(None, [field.name + index, inner.path])), inner.type)
            for field in struct.fields
            for index in _indices(self.dimensions(field))
            for inner in self.slots(field.type)
        ]
        return self._slots[c_type]

    @cached_property
    def _slots(self) -> dict[str, list[Slot]]:
        return {}

    @property
    def named_numbers(self) -> dict[str, float]:
        """The header's macros and statuses, without their prefix."""
        statuses = {status.name: status.value for status in self.meanings}
        return {constant.name: constant.value for constant in self.constants} | statuses

    @property
    def model_numbers(self) -> dict[str, float]:
        """Every number in the default model, by the C expression that names it in the struct."""
        values = (x for field in self.model_fields for x in _flat(self.defaults[field.name]))
        return {slot.path: x for slot, x in zip(self.slots("@_model"), values, strict=True)}

    @property
    def initializers(self) -> dict[str, str]:
        """The default model's fields, as C."""
        return {
            field.name: self._initializer(field.type, len(field.shape), self.defaults[field.name])
            for field in self.model_fields
        }

    @property
    def model_fields(self) -> Sequence[Field]:
        return next(each.fields for each in self.structs if each.name == "model")

    def _initializer(self, c_type: str, depth: int, value: Any) -> str:
        if depth:
            items = [self._initializer(c_type, depth - 1, item) for item in value]
        elif struct := self.struct(c_type):
            pairs = zip(struct.fields, value, strict=True)
            items = [self._initializer(field.type, len(field.shape), x) for field, x in pairs]
        else:
            return self.precision.literal(value) if c_type == REAL else f"{value}U"
        return "{" + ", ".join(items) + "}"


def _joined(c_type: str, declarator: str) -> str:
    return c_type + " " * (not c_type.endswith("*")) + declarator


def _indices(dimensions: Sequence[int]) -> list[str]:
    places = itertools.product(*map(range, dimensions))
    return ["".join(f"[{i}]" for i in place) for place in places]


def _flat(value: Any) -> Iterator[float]:
    if isinstance(value, tuple | list):
        for item in value:
            yield from _flat(item)
    else:
        yield value
