"""Refusing a spec whose values make no sense, or that its precision cannot hold."""

import re

from cluttergen.errors import CluttergenError
from cluttergen.spec.keys import BY_FIELD
from cluttergen.spec.precision import MAX_RATIO, MIN_RATIO, PRECISIONS
from cluttergen.spec.settings import Settings

MAX_N = 4096
MAX_ITERATIONS = 10000
MAX_ERROR_CODES = 32
MAX_NAME = 32
MAX_NEAR_TERMS = 3
MAX_STUCK_AFTER = 65535
# Of a near term's sd, and of its offset, to the noise sd.
MIN_NEAR_RATIO = 0.1
MAX_NEAR_RATIO = 1e4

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


def check_between(field: str, value: float, low: float, high: float, why: str = "") -> None:
    """Refuse a value that is out of bounds, by its key."""
    if not low <= value <= high:
        path = BY_FIELD[field].path
        raise CluttergenError(f"{path} is {value!r}; it must be from {low:g} to {high:g}{why}")


def _check_clutter(spec: Settings) -> None:
    if not 0 <= spec.weight < 1:
        raise CluttergenError(
            f"clutter.weight is {spec.weight!r}; it is the share of readings that are outliers, "
            "so it must be at least 0 and below 1"
        )
    if spec.kind == "uniform" and spec.range is None:
        raise CluttergenError("uniform clutter needs sensor.range; add it, or pass --range")
    for field in ("clutter_mean", "clutter_sd"):
        key, given = BY_FIELD[field], getattr(spec, field) is not None
        if spec.kind == "gaussian" and not given:
            raise CluttergenError(f"Gaussian clutter needs {key.path}; add it, or pass {key.flag}")
        if spec.kind != "gaussian" and given:
            raise CluttergenError(f'{key.path} is for clutter.kind = "gaussian" only; remove it')


def _check_scales(spec: Settings) -> None:
    """These are the limits that the C puts on a model built at run time."""
    p = PRECISIONS[spec.precision]
    cure = _cure(spec)
    why = f" for {spec.precision}; {cure}" if spec.noise_sd > 0 else ""
    check_between("noise_sd", spec.noise_sd, p.min_noise_sd, p.max_noise_sd, why)
    if p.round(spec.weight) == 1 or 0 < spec.weight < 1e-30:
        raise CluttergenError(
            f"clutter.weight is {spec.weight!r}, too near {spec.weight:.0f} for {spec.precision}; "
            "use 0, or a weight from 1e-30 to 0.9999999"
        )

    # The margins keep a spec on the right side of the C's own, rounded, comparison.
    limit = min(MAX_RATIO * spec.noise_sd * 0.999, p.max_magnitude)
    least = max(MIN_RATIO * spec.noise_sd * 1.001, p.min_sd)
    why = f" for {spec.precision} with this sensor.noise_sd"
    if spec.range is not None:
        low, high = spec.range
        for end in spec.range:
            check_between("range", end, -limit, limit, why)
        if low >= high:
            raise CluttergenError(f"sensor.range is [{low!r}, {high!r}]; put the low end first")
        if p.round(high) - p.round(low) < least:
            raise CluttergenError(f"sensor.range is too narrow{why}; widen it, or {cure}")
    for field in ("prior_mean", "prior_sd", "clutter_mean", "clutter_sd"):
        if (value := getattr(spec, field)) is not None:
            check_between(field, value, least if field.endswith("sd") else -limit, limit, why)
    check_codes(spec)


def _cure(spec: Settings) -> str:
    return "change the units" + ', or use precision "float64"' * (spec.precision == "float32")


def check_codes(spec: Settings) -> None:
    """A rounded count would take its neighbours with it, and a vanished code would take 0."""
    low, high = spec.bounds
    for code in spec.error_codes:
        held = PRECISIONS[spec.precision].round(code)
        blurred = held != code and (code.is_integer() or abs(code) < 1e-30)
        if abs(held) == float("inf") or (blurred and low <= held <= high):
            raise CluttergenError(
                f"sensor.error_codes has {code!r}, which {spec.precision} cannot hold; "
                f"leave it outside sensor.range, or {_cure(spec)}"
            )


def _check_near(spec: Settings) -> None:
    if len(spec.near) > MAX_NEAR_TERMS:
        raise CluttergenError(f"clutter.near has over {MAX_NEAR_TERMS} terms; merge the nearest")
    least, most = MIN_NEAR_RATIO * spec.noise_sd, MAX_NEAR_RATIO * spec.noise_sd
    for term in spec.near:
        for name, low, high in ("weight", 1e-6, 1), ("offset", -most, most), ("sd", least, most):
            if not low <= (value := getattr(term, name)) <= high:
                raise CluttergenError(
                    f"clutter.near.{name} is {value!r}; it must be from {low:g} to {high:g}"
                    + " with this sensor.noise_sd" * (name != "weight")
                )
    total = spec.weight + sum(term.weight for term in spec.near)
    if spec.near and total > 0.999:
        raise CluttergenError(
            f"clutter.weight and the weights of clutter.near add up to {total:g}; they are shares "
            "of all readings, so leave some for the signal"
        )


def check_common(spec: Settings) -> None:
    """What holds for every kernel."""
    _check_name(spec.name)
    if len(spec.error_codes) > MAX_ERROR_CODES:
        raise CluttergenError(
            f"sensor.error_codes has over {MAX_ERROR_CODES} values; leave them outside sensor.range"
        )
    if spec.stuck_after != 0:
        check_between("stuck_after", spec.stuck_after, 2, MAX_STUCK_AFTER, ", or 0 for off")


def check(spec: Settings) -> None:
    """Raise a CluttergenError that names the first key at fault."""
    if spec.precision == "int32":
        raise CluttergenError(
            'precision "int32" is for the auto tracker only; use [auto] (--auto), or "float32"'
        )
    check_common(spec)
    check_between("n", spec.n, 1, MAX_N)
    check_between("max_iterations", spec.max_iterations, 1, MAX_ITERATIONS)
    check_between("tolerance", spec.tolerance, 0, 1, " posterior sd")
    _check_clutter(spec)
    _check_scales(spec)
    _check_near(spec)
    widest = min(MAX_RATIO * spec.noise_sd * 0.999, PRECISIONS[spec.precision].max_magnitude)
    check_between("shared_sd", spec.shared_sd, 0, widest, " with this sensor.noise_sd")
