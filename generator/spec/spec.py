"""The spec: one sensor, its window, and how to solve for it."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import tomlkit

from cluttergen.errors import CluttergenError
from cluttergen.reference import PAPER_MODEL
from cluttergen.spec import auto, axes, checks, circle, motion
from cluttergen.spec.keys import BY_FIELD, FORMAT, KEYS, flatten, unknown
from cluttergen.spec.settings import Settings

_MODEL_FIELDS = {
    key.field for key in KEYS if key.path.startswith(("sensor", "clutter", "prior"))
} - {"axes"}
_PAPER = {k: getattr(PAPER_MODEL, k) for k in _MODEL_FIELDS - {"range", "error_codes", "wraps"}}
_WINDOW_ONLY = ("n", "start", "refine", "max_iterations", "tolerance")


@dataclass(frozen=True, kw_only=True)
class Spec(Settings):
    """A checked spec with every default filled in. Get one from `load_spec` or `from_dict`."""

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if value is not None or field.default is not None:
                object.__setattr__(self, field.name, BY_FIELD[field.name].convert(value))
        if self.auto:
            auto.refuse_others(k.field for k in KEYS if not auto.is_default(self, k.field))
            self._set({"n": 1, "confirm": auto.CONFIRM if self.confirm is None else self.confirm})
            auto.check(self)
            return
        _refuse_missing(vars(self))
        axes.check(self)
        if self.axes > 1:
            self._set(axes.defaults(self, self.per_axis))
            return
        if self.wraps:
            circle.check(self)
            self._set(_prior_over(self.range))
        checks.check(self)
        if self.is_tracker:
            changed = [k for k in _WINDOW_ONLY if getattr(self, k) != getattr(Settings, k)]
            _refuse_beside_motion(k for k in changed if (k, self.n) != ("n", 1))
            defaults = motion.defaults(self).items()
            self._set({"n": 1} | {k: v for k, v in defaults if getattr(self, k) is None})
            motion.check(self)

    def _set(self, fields: Mapping[str, Any]) -> None:
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    @property
    def per_axis(self) -> tuple["Spec", ...]:
        """Each axis as a spec of its own. With one axis, that is the spec itself."""
        if self.axes == 1:
            return (self,)
        return axes.split(self, partial(dataclasses.replace, self))

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Spec":
        """The spec in a mapping that is shaped like the TOML file."""
        return complete(flatten(document))

    def replace(self, **changes: Any) -> "Spec":
        """A copy with some fields changed, checked again."""
        changed = dataclasses.replace(self, **_converted(changes))
        if changed.auto:
            auto.refuse_others(changes)
        elif changed.is_tracker:
            _refuse_beside_motion(changes)
        circle.refuse_prior(changed, _converted(changes))
        return changed

    @property
    def is_paper_model(self) -> bool:
        """Whether the model is the paper's test model, which stands in when none is given."""
        return self.range is None and all(getattr(self, k) == v for k, v in _PAPER.items())

    def to_document(self) -> tomlkit.TOMLDocument:
        """The spec for tomlkit, with the defaults written out so that it keeps its meaning."""
        document: dict[str, Any] = {"format": FORMAT}
        unused = _WINDOW_ONLY * self.is_tracker + circle.PRIOR * self.wraps
        if self.auto:
            unused = ("auto", *(key.field for key in KEYS if key.field not in auto.FIELDS))
        for key in KEYS:
            table, _, name = key.path.rpartition(".")
            table = "auto" if self.auto and table == "motion" else table
            value = getattr(self, key.field)
            if value not in (None, (), key.off_at) and key.field not in unused:
                value = [term._asdict() for term in value] if key.type == "terms" else value
                (document.setdefault(table, {}) if table else document)[name] = value
        return tomlkit.parse(tomlkit.dumps(document))

    def to_toml(self) -> str:
        """The spec as a file."""
        return self.to_document().as_string()


def _refuse_beside_motion(fields: Iterable[str]) -> None:
    for key in (BY_FIELD[field] for field in fields if field in _WINDOW_ONLY):
        raise CluttergenError(
            f"{key.path} is for a window, and [motion] makes this spec a tracker, which takes one "
            f"reading at a time; remove {key.path} (or {key.flag}), or remove [motion]"
        )


def _refuse_missing(fields: Mapping[str, Any]) -> None:
    needed = ["noise_sd", "weight", "prior_mean", "prior_sd"]
    if fields["kind"] == "uniform" or fields["wraps"]:
        needed.insert(2, "range")
    for key in (BY_FIELD[field] for field in needed if fields[field] is None):
        raise CluttergenError(
            f"{key.path} is missing ({key.help}); add it, or pass {key.flag}"
            + ". With no numbers, use [auto] (--auto)" * (key.field == "noise_sd")
        )


def _converted(fields: Mapping[str, Any]) -> dict[str, Any]:
    for field in fields:
        if field not in BY_FIELD:
            raise unknown(field, list(BY_FIELD))
    return {k: v if v is None else BY_FIELD[k].convert(v) for k, v in fields.items()}


def _prior_over(span: Any) -> dict[str, Any]:
    """The default prior: the middle and half the width of the range, or of each axis's."""
    if BY_FIELD["range"].is_list(span):
        each = [_prior_over(entry) for entry in span]
        return {field: tuple(prior[field] for prior in each) for field in each[0]}
    low, high = span
    return {"prior_mean": low / 2 + high / 2, "prior_sd": high / 2 - low / 2}


def complete(given: Mapping[str, Any]) -> Spec:
    """Fill in the defaults that depend on other settings."""
    fields = _converted(given)
    if fields.get("auto"):
        auto.refuse_others(k for k, v in fields.items() if v != BY_FIELD[k].off_at)
        return Spec(**fields)
    if not fields.keys() & _MODEL_FIELDS:
        fields |= _PAPER
    if fields.keys() & {"clutter_mean", "clutter_sd"}:
        fields.setdefault("kind", "gaussian")
    if fields.get("range"):
        fields = _prior_over(fields["range"]) | fields
    if fields.get("start") == "paper" or fields.get("refine") is False:
        fields.setdefault("tolerance", 1e-3)
    spec = Spec(**fields)
    if spec.is_tracker:
        _refuse_beside_motion(given)
    circle.refuse_prior(spec, _converted(given))
    return spec
