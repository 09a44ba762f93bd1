"""The fit of one axis, and the spec that the fits of all axes make together."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cluttergen.errors import CluttergenError
from cluttergen.fitting import choices, findings
from cluttergen.fitting.codes import Code
from cluttergen.fitting.findings import Findings
from cluttergen.fitting.judging import Check
from cluttergen.fitting.mixture import MAX_WEIGHT, Mixture
from cluttergen.fitting.sample import Sample
from cluttergen.reference.model import Array
from cluttergen.spec import Spec, load_spec
from cluttergen.spec.keys import PER_AXIS


@dataclass(frozen=True)
class AxisFit:
    """For a window or a tracker. Arrays have an element for each reading of the sample."""

    sample: Sample
    settings: dict[str, Any]  # fields of a spec with this axis alone
    findings: Findings
    codes: tuple[Code, ...]
    mixture: Mixture  # of the residuals
    step: float  # between the sensor's readings
    level: Array
    residuals: Array  # NaN where a reading was not fitted
    signal: Array  # the probability that a reading is good


@dataclass(frozen=True)
class Draft:
    """A fitted spec, before it is written."""

    spec: Spec
    fits: Sequence[AxisFit]
    findings: Findings
    check: Check
    sd_inflation: float = 1.0


def _common_codes(fits: Sequence[AxisFit]) -> list[Code]:
    """A code on any axis makes a reading missing, so one is sure only if it is on every axis."""
    found: dict[float, list[Code]] = {}
    for code in (code for fit in fits for code in fit.codes):
        found.setdefault(code.value, []).append(code)
    return [
        replace(each[0], doubt="another axis may truly read it")
        if len(each) < len(fits) and not each[0].doubt
        else max(each, key=lambda code: code.doubt)
        for each in found.values()
    ]


def _outlier_counts(fits: Sequence[AxisFit]) -> tuple[int, int]:
    """The readings that stand out on any axis, and all that were fitted."""
    fitted = np.all([np.isfinite(fit.residuals) for fit in fits], axis=0)
    stands_out = np.any([fit.signal < 0.5 for fit in fits], axis=0)
    return int(np.sum(stands_out & fitted)), int(fitted.sum())


def _common_weight(fits: Sequence[AxisFit]) -> float:
    """One bad axis spoils a reading."""
    outliers, count = _outlier_counts(fits)
    spoiled = choices.rounded(min(outliers / max(count, 1), MAX_WEIGHT)) if len(fits) > 1 else 0.0
    return float(max(spoiled, *(fit.settings["weight"] for fit in fits)))


def joint_spec(fits: Sequence[AxisFit], **common: Any) -> Spec:
    """Each axis keeps its own sds and range. Other settings take the axes' largest."""
    settings: dict[str, Any] = {}
    for field in fits[0].settings:
        entries = [fit.settings[field] for fit in fits]
        settings[field] = entries if field in PER_AXIS and len(set(entries)) > 1 else max(entries)
    settings |= common | {
        "axes": len(fits),
        "wraps": fits[0].sample.turn is not None,
        "weight": _common_weight(fits),
        "error_codes": sorted(code.value for code in _common_codes(fits) if not code.doubt),
    }
    with contextlib.suppress(CluttergenError):  # some number may be beyond float32
        return load_spec(None, **settings)
    try:
        return load_spec(None, **settings | {"precision": "float64"})
    except CluttergenError as error:
        raise CluttergenError(
            "this log gives no usable spec; check that the column holds readings, in the unit of "
            f"--range. In the fit, {error}"
        ) from error


def labelled(text: str, label: str) -> str:
    warning = "warning: " * text.startswith("warning: ")
    return f"{warning}{label}: {text.removeprefix(warning)}"


def joint_findings(fits: Sequence[AxisFit], spec: Spec, near_cost: str) -> Findings:
    """The axes' own sentences, once where they agree, and those about the whole spec."""
    found: Findings = {}
    for key in fits[0].findings:
        shared = [t for t in fits[0].findings[key] if all(t in fit.findings[key] for fit in fits)]
        found[key] = [
            labelled(text, fit.sample.label)
            for fit in fits
            for text in fit.findings[key]
            if text not in shared
        ] + shared
    if spec.near:  # after the sentence of the last term
        found["near"].append(findings.near_cost(near_cost))
    samples = [fit.sample for fit in fits]
    return found | {
        "weight": [findings.weight(spec, *_outlier_counts(fits))],
        "error_codes": [findings.code(code) for code in _common_codes(fits)],
        "precision": findings.precision(spec, samples),
    }
