"""What a key of the spec can declare, and the reading of its value. keys.py has the keys."""

import difflib
import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np

from cluttergen.errors import CluttergenError
from cluttergen.reference.model import NearTerm
from cluttergen.spec.limits import Limit

# The kernels, as a spec knows them. A window with several axes takes the keys of any window.
WINDOW, TRACKER, AUTO = (frozenset([name]) for name in ("window", "tracker", "auto"))
TUNED = WINDOW | TRACKER
ALL = TUNED | AUTO

Type = Literal["text", "integer", "number", "boolean", "pair", "numbers", "terms"]
_EXPECTED = {
    "text": "text in quotes",
    "integer": "a whole number",
    "number": "a finite number",
    "boolean": "true or false",
    "pair": "two finite numbers, [low, high]",
    "numbers": "a list of finite numbers, such as [0, 8190]",
    "terms": "tables under [[clutter.near]], each with the numbers weight, offset and sd",
}


@dataclass(frozen=True)
class Key:
    """One setting. Its flag, checks, C field and ESPHome option all follow from this."""

    path: str  # in the file
    type: Type
    help: str  # for its flag, and for its field in the C
    kernels: frozenset[str] = ALL  # that take it
    _: KW_ONLY
    in_model: frozenset[str] = frozenset()  # kernels whose C model holds it, where it is on
    in_yaml: bool = True  # whether an ESPHome filter's YAML can set that field
    limit: Limit | None = None
    choices: tuple[str, ...] = ()
    off_at: float | None = None  # the value that means "off", which a written spec leaves out
    # In the sensor's units, a place moves with their zero and a size does not.
    units: Literal["place", "size"] | None = None
    per_time: float = 0  # the power of the unit of time that it is divided by
    field: str = ""  # its name in Spec, which keys.py fills in

    @property
    def flag(self) -> str:
        return "--" + self.field.replace("_", "-")

    @property
    def per_axis(self) -> bool:
        """Whether it takes a list with an entry for each axis, as well as one entry for all."""
        return self.units is not None

    def is_on(self, value: object) -> bool:
        return value not in (None, (), self.off_at)

    def path_for(self, kernels: frozenset[str]) -> str:
        """[auto] stands in the place of [motion]."""
        return self.path.replace("motion.", "auto.") if kernels == AUTO else self.path

    def is_list(self, value: object) -> bool:
        """Whether a value is such a list."""
        if not (self.per_axis and isinstance(value, list | tuple) and value):
            return False
        return self.type != "pair" or isinstance(value[0], list | tuple)

    def convert(self, value: Any) -> Any:
        """The value in Spec's own type, or an error that says what was expected."""
        if self.per_axis and isinstance(value, np.ndarray):
            value = value.tolist()
        if not self.is_list(value):
            return self._convert_entry(value)
        entries = tuple(map(self._convert_entry, value))
        return entries if len(entries) > 1 else entries[0]

    def _convert_entry(self, value: object) -> Any:
        if self.choices:
            if isinstance(value, str) and value in self.choices:
                return value
            expected = "one of " + ", ".join(f'"{choice}"' for choice in self.choices)
            raise CluttergenError(f"{self.path} must be {expected}, not {value!r}")
        match self.type, value:
            case ("text", str()) | ("boolean", bool()):
                return value
            case "integer", Integral() if not isinstance(value, bool):
                return int(value)
            case "number", Real() if _finite(value):
                return float(value)
            case ("pair", [_, _]) | ("numbers", [*_]):
                assert isinstance(value, list | tuple)
                if all(map(_finite, value)):
                    return tuple(map(float, value))
            case "terms", [*terms]:
                if all(checked := tuple(map(_near_term, terms))):
                    return checked
        raise CluttergenError(f"{self.path} must be {_EXPECTED[self.type]}, not {value!r:.60}")


def _finite(value: object) -> bool:
    try:
        return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    except OverflowError:
        return False


def _near_term(term: object) -> NearTerm | None:
    """From a table, or from its three numbers in order."""
    if isinstance(term, Mapping):
        known = [f"clutter.near.{name}" for name in NearTerm._fields]
        for name in term.keys() - set(NearTerm._fields):
            raise unknown(f"clutter.near.{name}", known)
        term = [term.get(name) for name in NearTerm._fields]
    if isinstance(term, list | tuple) and len(term) == 3 and all(map(_finite, term)):
        return NearTerm(*map(float, term))
    return None


def unknown(word: str, known: list[str]) -> CluttergenError:
    """The error for a key that does not exist, naming the nearest one that does."""

    def likeness(candidate: str) -> float:
        whole = difflib.SequenceMatcher(None, word.lower(), candidate).ratio()
        leaves = (text.lower().rpartition(".")[2] for text in (word, candidate))
        return whole + 2 * difflib.SequenceMatcher(None, next(leaves), next(leaves)).ratio()

    return CluttergenError(f"unknown key {word!r:.60}; did you mean {max(known, key=likeness)!r}?")
