"""What a fit found about the sensor, in sentences, for the terminal and the spec's comments."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from cluttergen.fitting.choices import MIN_WEIGHT
from cluttergen.fitting.codes import Code
from cluttergen.fitting.sample import Range, Sample
from cluttergen.reference.model import NearTerm
from cluttergen.spec import Spec, timing

Findings = dict[str, list[str]]  # by the key of the spec that they explain

_FEW_READINGS = 50  # with fewer, the noise sd is uncertain by over a tenth
_ECHO_SD = 2  # noise sd: a wider term is more than one echo
_CLEARLY_FEWER = 0.9  # of the least weight: outliers that it was not fitted to
_FINE_DEGREES = 1e-3  # about 100 m
_SPARE_TERM = (
    "near clutter: a spare term for close outliers that this log does not show, so that one of "
    "them cannot make the good readings look like echoes"
)
# What one near term costs. Measured by `report` at -O2, for the specs of benchmarks/RESULTS.md.
WINDOW_NEAR_COST = (
    "a window of 20 takes about 16 times as many instructions on a Cortex-M4F, and 37 times on a "
    "Cortex-M0 (3 and 6 times at -O2, if it is one echo that stands clear of the signal)"
)
TRACKER_NEAR_COST = (
    "an update takes about 1.7 times as many instructions on a Cortex-M4F, and 2.1 times on a "
    "Cortex-M0"
)
_METRES_IN_A_DEGREE = 111_195


def percent(share: float) -> str:
    """Never rounded to all or none."""
    return "<1%" if 0 < share <= 0.005 else ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def coarse_noise(sd: float, step: float) -> str:
    return (
        f"noise sd {sd:g}: half the step of {step:g} between readings, "
        "which is too coarse to show the noise"
    )


def noise_warnings(good_readings: float, held: bool) -> list[str]:
    found = [
        "warning: readings repeat in runs, as when a sensor is read faster than it measures; "
        "the fit used the first of each run, and the firmware should pass each reading once"
    ] * held
    if good_readings < _FEW_READINGS:
        found.append(
            f"warning: with only {good_readings:.0f} good readings, the noise sd is uncertain by "
            f"about {1 / np.sqrt(2 * max(good_readings, 1)):.0%}; log a few hundred"
        )
    return found


def _near_term(term: NearTerm, noise_sd: float) -> str:
    share = f"near clutter: {percent(term.weight)} of readings"
    if term.offset == 0:
        return f"{share} have heavy-tailed noise, of sd {term.sd:g}"
    side = f"{abs(term.offset):.3g} too {'high' if term.offset > 0 else 'low'}"
    if term.sd < _ECHO_SD * noise_sd:
        return f"{share} are {side}, as from an echo"
    return f"{share} are about {side}, give or take {term.sd:g}"


def near(terms: Sequence[NearTerm], noise_sd: float, fitted: int) -> list[str]:
    """A sentence for each term. Those past the first `fitted` are spares."""
    return [_near_term(term, noise_sd) for term in terms[:fitted]] + [
        _SPARE_TERM for _ in terms[fitted:]
    ]


def near_cost(cost: str) -> str:
    return (
        f"near terms cost time: with one, {cost}; `cluttergen report` measures yours. "
        "To do without a term, delete it and add its weight to clutter.weight"
    )


def shared(sd: float, causes: Mapping[str, float]) -> list[str]:
    return [f"shared sd {sd:g}, which no averaging removes: {'; '.join(causes)}"] * bool(causes)


def code(found: Code) -> str:
    seen = f"far from the level, and repeated exactly {found.count:,} times"
    if found.doubt:
        return (
            f"{found.value:.15g} is {seen}, but is not listed as an error code, since "
            f"{found.doubt}; add it to error_codes only if the data sheet says that it is one"
        )
    return (
        f"{found.value:.15g} is likely an error code: {seen}; "
        "remove it from error_codes if it is a reading"
    )


def range(sample: Sample, written: Range) -> list[str]:
    low, high = written
    found = [
        f"warning: a log does not show the sensor's range, so {low:g} to {high:g} is assumed, "
        "wide enough for the target to move; give the data sheet's with --range LOW HIGH, "
        "which also tells near outliers better"
    ] * (sample.range is None)
    if sample.outside and sample.range:
        found.append(
            f"{sample.outside:,} readings are outside {low:g} to {high:g}, and count as missing"
        )
    return found


def weight(spec: Spec, outliers: int, count: int) -> str:
    found = f"clutter weight {spec.weight:g}: {outliers:,} of {count:,} readings stand out"
    if spec.near:
        return f"{found}, counting the near clutter"
    if spec.weight == MIN_WEIGHT and outliers < _CLEARLY_FEWER * MIN_WEIGHT * count:
        return f"{found}; {MIN_WEIGHT:g} is the least that fit writes"
    return found


def time(spec: Spec) -> Findings:
    found = f"time counts {timing.described(spec.time_unit, spec.usual_dt)}, and so must dt"
    if spec.time_unit:
        return {"time_unit": [found]}
    return {"usual_dt": [f'{found}; name it under [motion], such as time_unit = "s" or "ms"']}


def _are_degrees(spec: Spec, samples: Sequence[Sample]) -> bool:
    """By the columns' names, or by two axes that fit on a globe and resolve 100 m or better."""
    levels = sorted(abs(float(np.nanmedian(sample.x))) for sample in samples[:2])
    if levels[-1] > 180:
        return False
    if re.search(
        r"(?i)(?<![a-z])(lat|latitude|lon|lng|long|longitude)(?![a-z])", samples[0].log.column
    ):
        return True
    is_fine = all(axis.model().noise_sd < _FINE_DEGREES for axis in spec.per_axis[:2])
    return len(levels) == 2 and levels[0] <= 90 and is_fine and spec.precision == "float64"


def precision(spec: Spec, samples: Sequence[Sample]) -> list[str]:
    found = ["float32 cannot hold these readings finely enough, so precision is float64"] * (
        spec.precision == "float64"
    )
    if _are_degrees(spec, samples):
        levels = [float(np.nanmedian(sample.x)) for sample in samples[:2]]
        step = _METRES_IN_A_DEGREE * float(np.spacing(np.float32(max(map(abs, levels)))))
        origin = " and ".join(f"{level:.3f}" for level in levels)
        found.append(
            f"warning: these look like degrees of latitude or longitude, which float32 holds in "
            f"steps of up to {step:.1g} m here. Without fast doubles, subtract an origin "
            f"such as {origin} in double or integer arithmetic, and fit the differences"
        )
    return found
