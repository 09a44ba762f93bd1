"""Specs whose range is a circle."""

from collections.abc import Mapping
from typing import Any

from cluttergen.errors import CluttergenError
from cluttergen.spec.keys import BY_FIELD
from cluttergen.spec.settings import Settings

PRIOR = ("prior_mean", "prior_sd")


def check(spec: Settings) -> None:
    """Refuse an option that has no meaning on a circle."""
    for option, given, cure in (
        ('clutter.kind = "gaussian"', spec.kind == "gaussian", '"uniform"'),
        ('solver.start = "paper"', spec.start == "paper", '"mode"'),
    ):
        if given:
            raise CluttergenError(f"{option} does not carry over to sensor.wraps; use {cure}")


def refuse_prior(spec: Settings, given: Mapping[str, Any]) -> None:
    """Refuse a prior that was given for a circle, unless it is only the default written out."""
    for field in PRIOR:
        if spec.wraps and given.get(field) not in (None, getattr(spec, field)):
            raise CluttergenError(
                f"{BY_FIELD[field].path} does not carry over to sensor.wraps, where every angle "
                "is equally likely before any reading; remove it"
            )
