"""The spec: one sensor, its window, and how to solve for it."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import tomlkit

from cluttergen.errors import CluttergenError
from cluttergen.reference import PAPER_MODEL
from cluttergen.reference.auto import Sensor
from cluttergen.spec import auto, axes, checks, circle, limits, motion
from cluttergen.spec.document import flatten, nest
from cluttergen.spec.key import unknown
from cluttergen.spec.keys import BY_FIELD, KEYS
from cluttergen.spec.settings import Settings

_MODEL_FIELDS = {
    key.field for key in KEYS if key.path.startswith(("sensor", "clutter", "prior"))
} - {"axes"}
_PAPER = {
    k: v for k, v in vars(PAPER_MODEL).items() if k in _MODEL_FIELDS - {"error_codes", "wraps"}
}
_PAPER_TOLERANCE = 1e-3  # with no refinement to follow, the loop itself must get close


@dataclass(frozen=True, kw_only=True)
class Spec(Settings):
    """A checked spec with every default filled in. Get one from `load_spec` or `from_dict`."""

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if value is not None or field.default is not None:
                object.__setattr__(self, field.name, BY_FIELD[field.name].convert(value))
        changed = {k: v for k, v in vars(self).items() if v != getattr(Settings, k)}
        checks.refuse_others(self, changed | ({"n": None} if self.n == 1 else {}))
        if self.auto:
            if any(BY_FIELD[field].is_list(value) for field, value in changed.items()):
                checks.refuse_others(self, {"axes": 2})
            if self.precision == "int32":
                auto.check_counts(self)
            self._fill_tracker({"confirm": Sensor.confirm})
        else:
            _refuse_missing(vars(self))
            axes.check(self)
            if self.axes > 1:
                self._set(axes.defaults(self, self.per_axis))
                return
            if self.wraps:
                circle.check(self)
                self._set(_prior_over(self.range))
            if self.is_tracker:
                self._fill_tracker(motion.defaults(self))
        checks.check(self)

    def _fill_tracker(self, defaults: Mapping[str, Any]) -> None:
        self._set({"n": 1} | {k: v for k, v in defaults.items() if getattr(self, k) is None})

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
        changes = _converted(changes)
        changed = dataclasses.replace(self, **changes)
        checks.refuse_others(changed, changes)
        circle.refuse_prior(changed, changes)
        return changed

    @property
    def is_paper_model(self) -> bool:
        """Whether the model is the paper's test model, which stands in when none is given."""
        return self.range is None and all(getattr(self, k) == v for k, v in _PAPER.items())

    def to_document(self) -> tomlkit.TOMLDocument:
        """The spec for tomlkit, with the defaults written out so that it keeps its meaning."""
        return tomlkit.parse(tomlkit.dumps(nest(self)))

    def to_toml(self) -> str:
        """The spec as a file."""
        return self.to_document().as_string()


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
    return limits.default_prior(*span)


def _with_tuned_defaults(fields: dict[str, Any]) -> dict[str, Any]:
    if not fields.keys() & _MODEL_FIELDS:
        fields |= _PAPER
    if fields.keys() & {"clutter_mean", "clutter_sd"}:
        fields.setdefault("kind", "gaussian")
    if fields.get("range"):
        fields = _prior_over(fields["range"]) | fields
    if fields.get("start") == "paper" or fields.get("refine") is False:
        fields.setdefault("tolerance", _PAPER_TOLERANCE)
    return fields


def complete(given: Mapping[str, Any]) -> Spec:
    """Fill in the defaults that depend on other settings."""
    given = _converted(given)
    spec = Spec(**(given if given.get("auto") else _with_tuned_defaults(dict(given))))
    checks.refuse_others(spec, given)
    circle.refuse_prior(spec, given)
    return spec
