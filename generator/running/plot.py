"""The picture of a run: the readings, and the estimate with its interval beside a median."""

from typing import TYPE_CHECKING, Any

import numpy as np

from cluttergen.logs import plot as log_plot
from cluttergen.logs.log import Log
from cluttergen.plotting import new_figure
from cluttergen.reference import Status
from cluttergen.reference.model import Array
from cluttergen.running.drawn import Drawn, difference, direction
from cluttergen.running.path_plot import draw_path
from cluttergen.spec import Spec

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PathCollection
    from matplotlib.figure import Figure

_Z95 = 1.96  # sd on either side of a 95% interval
# These two point at the sensor or the spec, not at one bad window, so they stand apart.
_OWN_COLOURS = {Status.MISFIT: "#7b3fbf", Status.STUCK: "#1a9a6c"}


def _draw_estimates(
    axes: "Axes", drawn: Drawn, mean: Array, sd: Array, median: Array, turn: float = np.inf
) -> None:
    """No line is drawn across the picture where an angle passes its edge."""
    rival: dict[str, Any] = {"color": log_plot.RIVAL, "lw": 1.2, "label": drawn.median_label}
    ours: dict[str, Any] = {"color": log_plot.ESTIMATE, "lw": 1.6 if drawn.stepped else 1.1}
    ours["label"] = "estimate" if drawn.stepped else "tracker"
    x, repeats = (np.repeat(drawn.edges, 2)[1:-1], 2) if drawn.stepped else (drawn.centres, 1)

    def broken(values: Array, like: Array) -> Array:
        jumps = np.flatnonzero(np.abs(np.diff(np.repeat(like, repeats))) > turn / 2)
        return np.insert(values if values is x else np.repeat(values, repeats), jumps + 1, np.nan)

    for values, style in (median, rival), (mean, ours):
        if drawn.stepped and turn == np.inf:
            axes.stairs(values, drawn.edges, baseline=None, **style)
        else:
            axes.plot(broken(x, values), broken(values, values), **style)
    low, high = (broken(mean + side * _Z95 * sd, mean) for side in (-1, 1))
    shown = axes.dataLim.frozen()
    axes.fill_between(
        broken(x, mean), low, high, color=log_plot.ESTIMATE, alpha=0.2, lw=0, label="95% interval"
    )
    axes.dataLim.set(shown)  # an interval that is not OK can be far wider than the readings
    axes.autoscale_view()


def _mark_failures(axes: "Axes", drawn: Drawn) -> None:
    """Every estimate that is not OK falls in a shaded band, drawn or not."""
    others = ~np.isin(drawn.failure_status, list(_OWN_COLOURS))
    groups = [("not OK", log_plot.ALARM, others)]
    groups += [(s.label, colour, drawn.failure_status == s) for s, colour in _OWN_COLOURS.items()]
    for label, colour, members in groups:
        failed = np.histogram(drawn.failures[members], drawn.edges)[0] > 0
        changes = drawn.edges[np.flatnonzero(np.diff(failed, prepend=False, append=False))]
        bands = [(start, end - start) for start, end in changes.reshape(-1, 2)]
        if bands:
            transform = axes.get_xaxis_transform()
            axes.broken_barh(
                bands, (0, 1), transform=transform, color=colour, alpha=0.2, lw=0.5, label=label
            )


def _draw_series(axes: "Axes", drawn: Drawn, spec: Spec, axis: int) -> "PathCollection":
    """An angle is drawn about its usual direction, so that the seam does not split it."""
    series = [values[:, axis] for values in (drawn.readings, drawn.mean, drawn.median)]
    turn = np.inf
    if spec.wraps:
        low, high = spec.bounds
        turn, any_ok = high - low, np.isfinite(series[1]).any()
        centre = float(direction(spec, series[1] if any_ok else series[0]))
        spread = np.abs(difference(spec, series[1], centre))
        if (spread > 0.45 * turn).any():  # it goes all the way round
            centre = (low + high) / 2
        series = [centre + difference(spec, values, centre) for values in series]
    readings, mean, median = series
    points = log_plot.shade_readings(axes, drawn.places, readings, drawn.signal)
    _draw_estimates(axes, drawn, mean, drawn.sd[:, axis], median, turn)
    axes.ticklabel_format(useOffset=False, scilimits=(-5, 12))
    if spec.wraps:
        axes.yaxis.set_major_formatter(lambda y, _: f"{low + round(y - low, 9) % turn:g}")
    _mark_failures(axes, drawn)
    return points


def _draw_close_up(axes: "Axes", drawn: Drawn, spec: Spec) -> None:
    """About the estimate, at a scale where its interval can be seen."""
    mean, sd = drawn.mean[:, 0], drawn.sd[:, 0]
    known = np.isfinite(mean)
    noise_sd = spec.noise_sd or (float(np.median(sd[known])) if known.any() else 1.0)
    interval = _Z95 * float(np.median(sd[known])) if known.any() else noise_sd
    reach = max(min(3.5 * noise_sd, 4 * interval), 1.5 * interval) or noise_sd
    lag = difference(spec, drawn.median[:, 0], mean)
    if not drawn.stepped and np.isfinite(lag).any():  # a running median trails a moving value
        reach = float(np.clip(1.2 * np.nanquantile(np.abs(lag), 0.9), reach, 5 * reach))
    owner = np.clip(np.searchsorted(drawn.edges, drawn.places) - 1, 0, mean.size - 1)
    residuals = difference(spec, drawn.readings[:, 0], mean[owner])
    log_plot.shade_readings(axes, drawn.places, residuals, drawn.signal)
    _draw_estimates(axes, drawn, 0 * mean, sd, lag)
    _mark_failures(axes, drawn)
    axes.set_ylim(-reach, reach)
    axes.set_ylabel("minus estimate" if drawn.stepped else "minus tracker")


def run_figure(log: Log, spec: Spec, drawn: Drawn) -> "Figure":
    """One axis gets a close-up below it. Several get their path beside them."""
    unit = f" ({log.unit})" * bool(log.unit)
    if spec.axes == 1:
        figure, names = new_figure(figsize=(9, 5.4)), [(log.column or "reading") + unit]
        panels = list(figure.subplots(2, sharex=True, height_ratios=(5, 2)))
        _draw_close_up(panels[1], drawn, spec)
        first, right = panels[0], panels
    else:
        figure = new_figure(figsize=(12, 6))
        names = [name or f"axis {i}" for i, name in enumerate(log.axes or [""] * spec.axes, 1)]
        grid = figure.add_gridspec(spec.axes, 2)
        first = figure.add_subplot(grid[:, 0])
        draw_path(first, drawn, names)
        right = panels = [figure.add_subplot(grid[0, 1])]
        panels += [figure.add_subplot(grid[i, 1], sharex=panels[0]) for i in range(1, spec.axes)]
    for axis, name in enumerate(names):
        points = _draw_series(panels[axis], drawn, spec, axis)
        panels[axis].set_ylabel(log_plot.plain(name))
    log_plot.add_shade_scale(figure, points, right)
    panels[-1].set_xlabel(drawn.x_label)
    first.set_title(log_plot.plain(drawn.title), loc="left")
    entries: dict[str, Any] = {}
    for axes in panels[0], first:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(
        entries.values(), list(entries), loc="outside lower center", ncols=7, frameon=False
    )
    return figure
