"""What the pictures of `run` and `fit` share: readings, shaded from clutter to signal."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from cluttergen.reference.model import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PathCollection
    from matplotlib.figure import Figure

SIGNAL, CLUTTER, ESTIMATE, RIVAL, ALARM = "#2b7bba", "#b5ada3", "#111111", "#e07b00", "#d62728"


def plain(text: str) -> str:
    """Text from a log, which matplotlib must not read as mathematics."""
    return "".join(c if c.isprintable() else "?" for c in text).replace("$", r"\$")


def shade_readings(axes: "Axes", places: NDArray[Any], x: Array, signal: Array) -> "PathCollection":
    from matplotlib.colors import LinearSegmentedColormap

    shades = LinearSegmentedColormap.from_list("signal", [CLUTTER, SIGNAL])
    size = float(np.clip(10_000 / max(x.size, 1), 3, 16))
    return axes.scatter(
        places, x, size, signal, cmap=shades, vmin=0, vmax=1, linewidths=0, rasterized=x.size > 3000
    )


def add_shade_scale(figure: "Figure", points: "PathCollection", beside: list["Axes"]) -> None:
    figure.colorbar(points, ax=beside, label="probability of being signal", pad=0.01, aspect=30)
