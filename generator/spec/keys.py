"""The keys of a spec file: their tables, types, flags and meanings, in one list."""

import difflib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal, NamedTuple

import numpy as np

from cluttergen.errors import CluttergenError
from cluttergen.reference.model import NearTerm
from cluttergen.spec.cores import CORES
from cluttergen.spec.precision import PRECISIONS

FORMAT = 1
CONFIRM = 5  # the default
PER_AXIS = (
    *("noise_sd", "range", "shared_sd", "clutter_mean", "clutter_sd"),
    *("accel_sd", "walk_sd", "rate_sd", "prior_mean", "prior_sd"),
)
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
    """One setting. `field` names it in Spec, and as a flag; `path` names it in the file."""

    field: str
    path: str
    type: Type
    help: str
    choices: tuple[str, ...] = ()
    off_at: float | None = None  # the value that means "off", which a written spec leaves out

    @property
    def flag(self) -> str:
        return "--" + self.field.replace("_", "-")

    @property
    def per_axis(self) -> bool:
        """Whether it takes a list with an entry for each axis, as well as one entry for all."""
        return self.field in PER_AXIS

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


class TimeUnit(NamedTuple):
    word: str
    seconds: float | None
    spellings: tuple[str, ...] = ()  # others that a log's heading may use


TIME_UNITS = {
    "reading": TimeUnit("reading", None),
    "ns": TimeUnit("nanosecond", 1e-9, ("nsec", "nanos")),
    "us": TimeUnit("microsecond", 1e-6, ("usec", "micros", "\u00b5s", "\u03bcs")),
    "ms": TimeUnit("millisecond", 1e-3, ("msec", "millis")),
    "s": TimeUnit("second", 1, ("sec", "secs")),
    "min": TimeUnit("minute", 60, ("mins",)),
    "h": TimeUnit("hour", 3600, ("hr", "hrs")),
}
_KINDS = ("uniform", "gaussian", "per_reading")
KEYS = (
    Key("name", "name", "text", "prefix of the C names, and name of the files"),
    Key("n", "n", "integer", "readings in a window"),
    Key("auto", "auto", "boolean", "the auto tracker, which needs no numbers", off_at=False),
    Key("precision", "precision", "text", "type of the arithmetic", tuple(PRECISIONS)),
    Key("axes", "sensor.axes", "integer", "numbers in a reading: 1, 2 or 3", off_at=1),
    Key("noise_sd", "sensor.noise_sd", "number", "sd of a good reading, in the sensor's units"),
    Key("range", "sensor.range", "pair", "readings outside it are missing"),
    Key("wraps", "sensor.wraps", "boolean", "the range is a circle, as 0 to 360 is", off_at=False),
    Key("error_codes", "sensor.error_codes", "numbers", "readings that mean an error"),
    Key("shared_sd", "sensor.shared_sd", "number", "error that readings share", off_at=0),
    Key(
        "stuck_after",
        "sensor.stuck_after",
        "integer",
        "equal readings in a row that mean a stuck sensor",
        off_at=0,
    ),
    Key("weight", "clutter.weight", "number", "share of readings that are outliers"),
    Key("kind", "clutter.kind", "text", "how outliers are distributed", _KINDS),
    Key("clutter_mean", "clutter.mean", "number", "mean of Gaussian clutter"),
    Key("clutter_sd", "clutter.sd", "number", "sd of Gaussian clutter"),
    Key("near", "clutter.near", "terms", "outliers that follow the value, such as an echo"),
    Key("accel_sd", "motion.accel_sd", "number", "sd of the rate's change over one unit of time"),
    Key("walk_sd", "motion.walk_sd", "number", "sd of the value's wander over one unit of time"),
    Key("rate_sd", "motion.rate_sd", "number", "how fast a newly seen value may be moving"),
    Key("confirm", "motion.confirm", "integer", "agreeing readings needed to believe a jump"),
    Key("time_unit", "motion.time_unit", "text", "what dt counts, such as ms", tuple(TIME_UNITS)),
    Key("usual_dt", "motion.usual_dt", "number", "the usual time between readings, in that unit"),
    Key("prior_mean", "prior.mean", "number", "the value expected before any reading"),
    Key("prior_sd", "prior.sd", "number", "how far from that it may be"),
    Key("start", "solver.start", "text", "where the loop begins", ("mode", "paper")),
    Key("refine", "solver.refine", "boolean", "follow the loop with Newton steps"),
    Key("max_iterations", "solver.max_iterations", "integer", "limit on the loop"),
    Key("tolerance", "solver.tolerance", "number", "in posterior sd; 0 runs every iteration"),
    Key("simd", "solver.simd", "text", "none writes plain scalar C only", ("auto", "none")),
    Key("core", "solver.core", "text", "write only this core's code", tuple(CORES)),
)
BY_FIELD = {key.field: key for key in KEYS}
_BY_PATH = {key.path: key for key in KEYS}
_TABLES = {path.partition(".")[0] for path in _BY_PATH if "." in path}


def unknown(word: str, known: list[str]) -> CluttergenError:
    """The error for a key that does not exist, naming the nearest one that does."""

    def likeness(candidate: str) -> float:
        whole = difflib.SequenceMatcher(None, word.lower(), candidate).ratio()
        leaves = (text.lower().rpartition(".")[2] for text in (word, candidate))
        return whole + 2 * difflib.SequenceMatcher(None, next(leaves), next(leaves)).ratio()

    return CluttergenError(f"unknown key {word!r:.60}; did you mean {max(known, key=likeness)!r}?")


def _auto_table(table: object, beside_motion: bool) -> dict[str, Any]:
    """Even an empty table makes an auto tracker. Its one key is the tuned tracker's too."""
    if not isinstance(table, Mapping):
        raise CluttergenError("auto must be a table: write the line [auto], with no value")
    if beside_motion:
        raise CluttergenError(
            "[auto] learns the motion, and [motion] gives it to the tuned tracker; keep one of them"
        )
    for name in table.keys() - {"confirm"}:
        if name in BY_FIELD and name != "auto":
            place = BY_FIELD[name].path.rpartition(".")[0]
            where = f"under [{place}]" if place else "above the first table"
            raise CluttergenError(f"{name} is not a key of [auto]; it goes {where}")
        raise unknown(f"auto.{name}", ["auto.confirm"])
    return {"auto": True} | {f"motion.{name}": value for name, value in table.items()}


def flatten(document: Mapping[str, Any]) -> dict[str, Any]:
    """The settings in a parsed spec file, by field name."""
    version = document.get("format", FORMAT)
    if version != FORMAT or isinstance(version, bool):
        raise CluttergenError(
            f"format is {version!r}, and this cluttergen reads format {FORMAT}; upgrade cluttergen"
        )
    paths: dict[str, Any] = {}
    for name, value in document.items():
        if name == "auto":
            paths |= _auto_table(value, "motion" in document)
        elif name in _TABLES:
            if not isinstance(value, Mapping):
                raise CluttergenError(f"{name} must be a table: put its keys under [{name}]")
            paths |= {f"{name}.{inner}": item for inner, item in value.items()}
        elif isinstance(value, Mapping) and name not in _BY_PATH:
            raise unknown(name, sorted({*_TABLES, "auto"}))
        elif name != "format":
            paths[name] = value
    if "motion" in document:  # even an empty table makes a tracker
        paths.setdefault("motion.confirm", CONFIRM)
    for path in paths:
        if path not in _BY_PATH:
            raise unknown(path, list(_BY_PATH))
    return {_BY_PATH[path].field: value for path, value in paths.items()}
