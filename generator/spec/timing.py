"""A tuned tracker's unit of time: what a log calls it, and whether another use agrees with it."""

import re

import numpy as np

from cluttergen.reference.model import Array
from cluttergen.spec.keys import KEYS, TIME_UNITS
from cluttergen.spec.settings import Settings

# Steps further apart than this suggest another unit, and are well beyond a log's own jitter.
_OTHER_STEP = 5.0
_SAME_STEP = 1.5  # within this, counting readings is as good as the clock
_LIKELY_SECONDS = 10.0  # a longer step in an unnamed unit is as likely to be in milliseconds


def unit_named(label: str) -> str | None:
    """The one unit that a heading such as `time_ms`, `millis` or `t (s)` names."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", label).lower())
    named = [
        name
        for name, unit in TIME_UNITS.items()
        if unit.seconds and {name, unit.word, f"{unit.word}s", *unit.spellings} & {*words}
    ]
    is_scaled = re.search(r"(?<!\d)10+(?!\d)", label)  # as in `ticks_10ms`
    return named[0] if len(named) == 1 and not is_scaled else None


def usual_step(dt: Array) -> float | None:
    """The median of the steps in which time advances, to three digits."""
    return float(f"{np.median(dt[dt > 0]):.3g}") if np.any(dt > 0) else None


def described(unit: str | None, step: float | None) -> str:
    """What time counts, and how much of it passes between readings."""
    counted = f"{TIME_UNITS[unit].word}s" if unit else "an unnamed unit"
    return counted + (f", in steps of about {step:g}" if step and unit != "reading" else "")


def log_warnings(spec: Settings, unit: str | None, step: float | None) -> list[str]:
    """If a log's time clearly differs from the spec's."""
    own = 1.0 if spec.time_unit == "reading" else spec.usual_dt
    ratio = max(own / step, step / own) if own and step else None
    if unit and spec.time_unit and unit != spec.time_unit:
        differs = "reading" not in (unit, spec.time_unit) or not ratio or ratio > _SAME_STEP
    else:
        differs = ratio is not None and ratio > _OTHER_STEP
    if not differs:
        return []
    if spec.time_unit == "reading":
        cure = "Leave out --time"
    elif unit == spec.time_unit is not None:
        cure = "Expect other noise and lag than in the log that it was fitted to"
    else:
        cure = "Give --time a column in the spec's unit"
    return [
        f"warning: the spec's time counts {described(spec.time_unit, spec.usual_dt)}, and this "
        f"log's counts {described(unit, step)}. {cure}, or fit this log"
    ]


def seconds_warnings(spec: Settings) -> list[str]:
    """If the spec does not suit an ESPHome filter, which counts seconds."""
    unit, step = spec.time_unit, spec.usual_dt
    if unit == "s" or (unit is None and (step or 0) < _LIKELY_SECONDS):
        return []
    if unit is None:
        cure = "If that is seconds, pass --time-unit s; if not, fit a log in seconds"
    elif seconds := TIME_UNITS[unit].seconds:
        cure = "To convert it, pass --time-unit s" + "".join(
            f" {key.flag} {getattr(spec, key.field) / seconds**key.per_time:.3g}"
            for key in KEYS
            if key.per_time and getattr(spec, key.field)
        )
    else:
        cure = "Unless the sensor updates once a second, fit it again with --time"
    return [
        f"warning: an ESPHome filter counts seconds, and the spec's time counts "
        f"{described(unit, step)}. {cure}"
    ]
