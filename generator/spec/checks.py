"""Refusing a spec whose values make no sense, or that its precision cannot hold."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from cluttergen.errors import CluttergenError
from cluttergen.spec import limits
from cluttergen.spec.key import AUTO, TRACKER, WINDOW
from cluttergen.spec.keys import BY_FIELD, LIMITS
from cluttergen.spec.precision import PRECISIONS
from cluttergen.spec.settings import Settings, extremes_of, kernel_of

MAX_ERROR_CODES = 32
MAX_NAME = 32
MAX_NEAR_TERMS = 3
_VANISHING = 1e-30  # float32 may flush a smaller number's product to 0

_NAMES = {TRACKER: "the tuned tracker", WINDOW: "a window", AUTO: "the auto tracker"}
# Why a kernel does not take some key, and how to get another kernel.
_OTHERWISE = {
    WINDOW: ("this spec is a window", "add [motion] or [auto]"),
    TRACKER: (
        "[motion] makes this spec a tracker, which takes one reading at a time",
        "remove [motion]",
    ),
    AUTO: (
        "[auto] takes one number at a time, and learns the noise, the outliers and the motion",
        "remove [auto] (--auto)",
    ),
}

_KEYWORDS = """alignas alignof and asm auto bool break case catch char class const constexpr
continue default delete do double else enum explicit export extern false float for friend goto if
inline int long namespace new not nullptr operator or private protected public register restrict
return short signed sizeof static struct switch template this throw true try typedef typename typeof
union unsigned using virtual void volatile while xor"""
# NAME.h would hide these from every file that has its folder on the include path.
_HEADERS = """arduino arm_mve arm_neon assert complex ctype endian errno features fenv immintrin
inttypes iso646 limits locale malloc math setjmp signal stdalign stdarg stdatomic stdbool stddef
stdint stdio stdlib string strings tgmath threads time uchar unistd wchar wctype"""
_RESERVED = frozenset(_KEYWORDS.split() + _HEADERS.split())


def _check_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", name) or len(name) > MAX_NAME:
        raise CluttergenError(
            f"name {name!r:.60} is not a safe C identifier; use up to {MAX_NAME} ASCII letters, "
            "digits and single underscores, starting with a letter and not ending in an underscore"
        )
    if name.lower() in _RESERVED:
        raise CluttergenError(
            f"name {name!r} is a keyword or a system header in C or C++; try '{name}_sensor'"
        )


def refuse_others(spec: Settings, given: Mapping[str, Any]) -> None:
    """Refuse a key that the spec's kernel cannot use, and say which kernel takes it."""
    kernel = kernel_of(spec)
    for key in (BY_FIELD[field] for field in given):
        if not (kernel <= key.kernels or given[key.field] in (None, key.off_at)):
            takers = " or ".join(name for each, name in _NAMES.items() if each <= key.kernels)
            why, cure = _OTHERWISE[kernel]
            flag = "" if key.type == "terms" else f" ({key.flag})"
            raise CluttergenError(
                f"{key.path} is for {takers}, and {why}. Remove {key.path}{flag}, or {cure}"
            )


def require(spec: Settings, *, tracker: bool, cure: str) -> None:
    """For a function that serves only windows, or only trackers."""
    if spec.is_tracker != tracker:
        has, kind = ("no ", "window") if tracker else ("", "tracker")
        raise CluttergenError(f"this spec has {has}[auto] or [motion], so it is a {kind}; {cure}")


def check_limits(spec: Settings, fields: Iterable[str] = BY_FIELD) -> None:
    """Refuse a number that is beyond its key's limit, or at odds with another."""
    numbers = {field: getattr(spec, field) for field in fields}
    if "near" in numbers:
        numbers["near"] = [term._asdict() for term in spec.near]
    try:
        limits.check(numbers, LIMITS, extremes_of(spec))
    except limits.BadNumber as bad:
        raise CluttergenError(BY_FIELD[bad.key].path_for(kernel_of(spec)) + bad.rule) from None


def _check_clutter(spec: Settings) -> None:
    if 0 < spec.weight < _VANISHING:
        raise CluttergenError(
            f"clutter.weight is {spec.weight!r}, too near 0 for {spec.precision}; "
            f"use 0, or at least {_VANISHING:g}"
        )
    if len(spec.near) > MAX_NEAR_TERMS:
        raise CluttergenError(f"clutter.near has over {MAX_NEAR_TERMS} terms; merge the nearest")
    for field in ("clutter_mean", "clutter_sd"):
        key, given = BY_FIELD[field], getattr(spec, field) is not None
        if spec.kind == "gaussian" and not given:
            raise CluttergenError(f"Gaussian clutter needs {key.path}; add it, or pass {key.flag}")
        if spec.kind != "gaussian" and given:
            raise CluttergenError(f'{key.path} is for clutter.kind = "gaussian" only; remove it')


def _check_codes(spec: Settings) -> None:
    """A rounded count would take its neighbours with it, and a vanished code would take 0."""
    if len(spec.error_codes) > MAX_ERROR_CODES:
        raise CluttergenError(
            f"sensor.error_codes has over {MAX_ERROR_CODES} values; leave them outside sensor.range"
        )
    low, high = spec.bounds
    for code in spec.error_codes:
        held = PRECISIONS[spec.precision].round(code)
        blurred = held != code and (code.is_integer() or abs(code) < _VANISHING)
        if abs(held) == float("inf") or (blurred and low <= held <= high):
            raise CluttergenError(
                f"sensor.error_codes has {code!r}, which {spec.precision} cannot hold; "
                f"leave it outside sensor.range, or {extremes_of(spec).cure}"
            )


def check(spec: Settings) -> None:
    """Raise a CluttergenError that names the first key at fault, for a spec with one axis."""
    if kernel_of(spec) != AUTO:
        if spec.precision == "int32":
            raise CluttergenError(
                'precision "int32" is for the auto tracker only; use [auto] (--auto), or "float32"'
            )
        _check_clutter(spec)
    _check_name(spec.name)
    check_limits(spec)
    _check_codes(spec)
