"""The picture of a fit: the log with its level, and the residuals under the fitted mixture."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from cluttergen.fitting.axis import AxisFit
from cluttergen.fitting.mixture import Mixture
from cluttergen.logs.plot import (
    ALARM,
    ESTIMATE,
    RIVAL,
    SIGNAL,
    add_shade_scale,
    plain,
    shade_readings,
)
from cluttergen.plotting import new_figure
from cluttergen.reference.model import Array
from cluttergen.spec import Spec

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_BINS = 400
_Z95 = 1.96  # sd on either side of a 95% interval


def _residual_limits(residuals: Array, mixture: Mixture) -> tuple[float, float]:
    """Room for the noise, for outliers that are close by, and for every near term."""
    reach = float(np.clip(1.05 * np.abs(residuals).max(), 5 * mixture.sd, 20 * mixture.sd))
    ends = [term.offset + side * 4 * term.sd for term in mixture.near for side in (-1, 1)]
    low, high = min([-reach, *ends]), max([reach, *ends])
    return max(low, residuals.min() - 5 * mixture.sd), min(high, residuals.max() + 5 * mixture.sd)


def _draw_residuals(axes: "Axes", residuals: Array, mixture: Mixture, step: float) -> None:
    """A histogram under the mixture. Each bin is a whole number of the sensor's steps."""
    residuals = residuals[np.isfinite(residuals)]
    low, high = _residual_limits(residuals, mixture)
    wanted = max(mixture.sd / (3 if residuals.size > 300 else 1.5), (high - low) / _MAX_BINS)
    width = step * max(1, round(wanted / step))
    bins = np.arange(np.floor(low / width) - 0.5, np.ceil(high / width) + 1)
    counts, edges = np.histogram(residuals, width * bins)
    axes.stairs(counts, edges, fill=True, color=SIGNAL, alpha=0.5, label="residuals")

    grid, scale = np.linspace(edges[0], edges[-1], 2000), residuals.size * width
    whole = scale * mixture.density(grid)
    axes.plot(grid, whole, color=ESTIMATE, label="fitted mixture")
    for i, term in enumerate(scale * mixture.densities(grid)[1:]):
        axes.plot(grid, term, color=ALARM, linestyle=":", label="its near clutter" * (i == 0))
    uniform = scale * mixture.weight / mixture.width
    axes.axhline(uniform, color=RIVAL, linestyle="--", label="its uniform clutter")
    axes.set_yscale("symlog", linthresh=1, linscale=0.3)
    axes.yaxis.set_major_formatter("{x:g}")
    beyond = residuals.size - counts.sum()
    axes.set_xlabel("reading minus level" + f" ({beyond:,} more are further out)" * bool(beyond))
    axes.set_ylabel("readings in a bin")
    axes.set_ylim(0, 2 * max(counts.max(), whole.max()))
    axes.legend(loc="best", frameon=False)


def _draw_level(figure: "Figure", axes: "Axes", fit: AxisFit, spec: Spec) -> None:
    """The readings, shaded from clutter to signal, with the level and its shared error."""
    sample, shared_sd = fit.sample, fit.settings["shared_sd"]
    number = np.arange(sample.x.size) if sample.is_joined else sample.places
    used = np.isfinite(sample.x) & ~np.isin(sample.x, spec.error_codes)
    points = shade_readings(axes, number[used], sample.raw[used], fit.signal[used])
    add_shade_scale(figure, points, [axes])
    known = fit.signal >= fit.signal.max() / 2
    at, level = number[known], fit.level[known]
    if sample.turn and sample.range:  # back within the range, with the line broken at the seam
        level = sample.range[0] + (level - sample.range[0]) % sample.turn
        seams = np.flatnonzero(np.abs(np.diff(level)) > sample.turn / 2) + 1
        at, level = np.insert(at, seams, at[seams]), np.insert(level, seams, np.nan)
    axes.plot(at, level, color=ESTIMATE, linewidth=1, label="level")
    if shared_sd:
        low, high = level - _Z95 * shared_sd, level + _Z95 * shared_sd
        label = f"95% of the shared error, sd {shared_sd:g}"
        axes.fill_between(at, low, high, color=RIVAL, alpha=0.3, linewidth=0, label=label)
    axes.legend(loc="upper right")
    axes.set_xlabel("reading number" + " (stretches of the log, joined)" * sample.is_joined)
    unit = f" ({sample.log.unit})" * bool(sample.log.unit)
    axes.set_ylabel(plain((sample.label or sample.log.column or "reading") + unit))
    axes.ticklabel_format(useOffset=False, scilimits=(-5, 12))


def fit_figure(fits: Sequence[AxisFit], spec: Spec) -> "Figure":
    """One axis has its two panels one above the other; several have a row each."""
    is_single = len(fits) == 1
    figure = new_figure(figsize=(9, 6.5) if is_single else (13, 3.4 * len(fits)))
    panels = figure.subplots(2) if is_single else figure.subplots(len(fits), 2, width_ratios=(3, 2))
    for fit, (over_time, histogram) in zip(fits, np.reshape(panels, (-1, 2)), strict=True):
        _draw_level(figure, over_time, fit, spec)
        _draw_residuals(histogram, fit.residuals, fit.mixture, fit.step)
        near = f", near clutter {sum(term.weight for term in spec.near):.2g}" * bool(spec.near)
        over_time.set_title(
            f"{plain(fit.sample.label or fit.sample.log.title)}: "
            f"noise sd {fit.settings['noise_sd']:g}, clutter weight {spec.weight:g}{near}"
        )
    return figure
