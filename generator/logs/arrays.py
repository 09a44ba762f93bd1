"""Logs that are already in memory: arrays, masked or not, and pandas data, without pandas."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cluttergen.errors import CluttergenError
from cluttergen.logs.forms import Record
from cluttergen.logs.log import Log
from cluttergen.logs.options import Options
from cluttergen.logs.times import check_order, unwrapped
from cluttergen.reference.model import Array


def is_frame(data: Any, options: Options) -> bool:
    """A DataFrame, or a Series that needs its names, its index or its text read."""
    if hasattr(data, "to_frame"):
        return bool(options.wanted) or isinstance(options.time, str) or data.dtype.kind == "O"
    return hasattr(data, "itertuples")


def frame_records(data: Any, options: Options) -> Iterator[Record]:
    """The rows. A number that is a column's label means that column, as it does in pandas."""
    frame = data.to_frame() if hasattr(data, "to_frame") else data
    labels = list(frame.columns)
    places = {label: i for i, label in enumerate(labels, 1) if not isinstance(label, str)}
    options.wanted = [places.get(name, name) for name in options.wanted]
    options.time = places.get(options.time, options.time)
    options.density_column = places.get(options.density_column, options.density_column)
    options.filters = {places.get(name, name): value for name, value in options.filters.items()}
    names = [f"{s} {i}" if labels.count(s) > 1 else s for i, s in enumerate(labels, 1)]
    names = [str(i) if labels[i - 1] in places else name for i, name in enumerate(names, 1)]
    if options.time == (index := frame.index.name or "index") and index not in names:
        names.append(index)
    for first, *cells in frame.itertuples(name=None):
        yield dict(zip(names, map(str, (*cells, first)), strict=False))


def _numbers(values: Any) -> Array:
    try:
        if np.asarray(values).dtype.kind in "cmM":
            raise TypeError("complex numbers and dates are not readings")
        if hasattr(values, "to_frame"):
            values = values.to_numpy(np.float64, na_value=np.nan)
        numbers: Array = np.ma.filled(np.ma.array(values, np.float64, copy=True), np.nan)
    except (TypeError, ValueError, OverflowError) as error:
        raise CluttergenError(f"a log is a path, or a sequence of numbers: {error}") from error
    numbers[np.isinf(numbers)] = np.nan
    return numbers


def array_log(source: Any, options: Options) -> Log:
    named = options.wanted or options.filters or isinstance(options.time, str | int)
    if named or options.density_column is not None:
        raise CluttergenError("an array has no columns; pass the readings alone, or a file")
    readings, times, burst, dated = _numbers(source), None, None, False
    if options.bursts:
        fits, wanted = readings.ndim == 2 and readings.size > 0, "a row for each burst"
    elif (options.axes or 1) > 1:
        fits, wanted = readings.shape[1:] == (options.axes,), f"rows of {options.axes}"
    else:
        may_be_axes = options.axes is None and readings.shape[1:] in ((2,), (3,))
        fits, wanted = readings.ndim == 1 or may_be_axes, "one dimension"
    if not fits:
        raise CluttergenError(f"the readings have shape {readings.shape}; pass {wanted}")
    if options.time is not None:
        given: Any = options.time
        has_zone = getattr(getattr(given, "dtype", None), "tz", None) is not None
        times = given.to_numpy("datetime64[ns]") if has_zone else np.asarray(given)
        dated = times.dtype.kind in "mM" and times.ndim > 0
        times = _numbers((times - times[:1]) / np.timedelta64(1, "s") if dated else options.time)
        if times.shape != readings.shape[:1] or np.isnan(times).any():
            raise CluttergenError("pass one finite time for each reading")
        check_order(times := times if dated else unwrapped(times)[0])
    if options.bursts:
        readings, burst = readings.ravel(), readings.shape[-1]
        times = None if times is None else times.repeat(burst)
    return Log("the array", "", "", readings, None, (), times, burst, time_label="s" * dated)
