"""`fit`: from a log to a spec."""

import contextlib
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cluttergen.errors import CluttergenError
from cluttergen.files import write_files
from cluttergen.fitting import tracking, window
from cluttergen.fitting.auto_advice import auto_command
from cluttergen.fitting.comments import commented_toml
from cluttergen.fitting.plot import fit_figure
from cluttergen.fitting.sample import Range, take_samples
from cluttergen.logs.options import LOG_KEYWORDS, check_keywords
from cluttergen.logs.reading import Source, read_log, refuse_to_replace
from cluttergen.plotting import check_plot_path, figure_bytes
from cluttergen.spec import Spec, load_spec
from cluttergen.spec.keys import MAX_AXES


@dataclass(frozen=True)
class FitResult:
    spec: Spec
    toml: str  # the spec as a commented file
    sd_inflation: float  # how many times correlated noise widens the sd; shared_sd allows for it
    notes: tuple[str, ...]  # what is poor, then what was read, found, assumed and checked


def _check_window_options(
    n: int | None, target_sd: float | None, bursts: bool, track: bool
) -> None:
    if target_sd is not None and not 0 < target_sd < math.inf:
        raise CluttergenError(f"--target-sd is {target_sd}; it must be above 0, in the log's units")
    options = {"--n": n is not None, "--target-sd": target_sd is not None, "--bursts": bursts}
    given = [flag for flag, is_given in options.items() if is_given]
    if given and track:
        raise CluttergenError(
            f"{given[0]} is for windows, and --track fits a tracker, which takes one reading at a "
            "time; leave one of them out"
        )
    if len(given) > 1:
        raise CluttergenError(f"{given[1]} chooses n; pass it or {given[0]}, not both")


def _checked_ranges(range: Range | Sequence[Range] | None) -> list[Range]:
    """One range, or one for each axis."""
    if range is None:
        return []
    with contextlib.suppress(TypeError, ValueError):
        pairs = np.atleast_2d(np.array(range, dtype=np.float64)).tolist()
        if all(-math.inf < low < high < math.inf for low, high in pairs):
            return [(low, high) for low, high in pairs]
    raise CluttergenError(f"--range is {range}; give two finite numbers, the low one first")


def _axis_ranges(ranges: list[Range], axes: int, wraps: bool) -> list[Range | None]:
    if axes > MAX_AXES:
        raise CluttergenError(
            f"the log has {axes} axes, and a spec has up to {MAX_AXES}; pick them with --columns"
        )
    if wraps and axes > 1:
        raise CluttergenError("--wraps is for one axis only; pass one --column")
    if len(ranges) not in (0, 1, axes):
        raise CluttergenError(
            f"--range has {len(ranges)} pairs, and {axes} column{'s are' if axes > 1 else ' is'} "
            "read; give one pair, or one for each of --columns"
        )
    return [*ranges] * (axes // len(ranges)) if ranges else [None] * axes


def _array_axes(log: Source) -> int | None:
    """An array with two or three numbers in a row has that many axes."""
    if isinstance(log, str | os.PathLike) or hasattr(log, "columns"):  # a data frame names its own
        return None
    with contextlib.suppress(ValueError):  # the reader explains what is wrong with it
        if len(shape := np.shape(log)) == 2 and 1 < shape[1] <= MAX_AXES:
            return int(shape[1])
    return None


def _check_outputs(source: Source, paths: list[Path], force: bool) -> None:
    if len({path.resolve() for path in paths}) < len(paths):
        raise CluttergenError("the spec and the plot have the same path; give each its own")
    for path in paths:
        refuse_to_replace(source, path)
        if path.exists() and not force:
            raise CluttergenError(f"{path} exists; choose another name, or pass --force")


def fit(
    log: Source,
    *,
    track: bool = False,
    range: Range | Sequence[Range] | None = None,
    wraps: bool = False,
    n: int | None = None,
    target_sd: float | None = None,
    name: str = Spec.name,
    output: str | os.PathLike[str] | None = None,
    plot: str | os.PathLike[str] | None = None,
    force: bool = False,
    progress: bool = False,
    **reading: Any,
) -> FitResult:
    """Estimate a spec from a log: a path, "-" for standard input, or an array of readings.

    The spec is a window's, or with `track` a tracker's. Two or three `columns`, or as many
    numbers in each row of an array, are its axes.
    `range` is the sensor's, or a list with one for each axis; without it, a very wide one is
    assumed. With `wraps` it is one turn of a circle. `target_sd` chooses n for that sd of the
    estimate. `output` and `plot` are files to write; only `force` replaces one.
    `reading` says how to read the log, with keywords named as the flags are: column, columns,
    time, where, format, separator, bursts and decimal.
    """
    check_keywords(reading, LOG_KEYWORDS)
    bursts = reading.get("bursts", False)
    _check_window_options(n, target_sd, bursts, track)
    load_spec(None, name=name, n=n)
    ranges = _checked_ranges(range)
    if wraps and not ranges:
        raise CluttergenError("--wraps needs one whole turn as the range, such as --range 0 360")
    if plot is not None:
        check_plot_path(plot)
    _check_outputs(log, [Path(path) for path in (output, plot) if path is not None], force)

    array_axes = None if bursts else _array_axes(log)
    read = read_log(log, **reading, axes=array_axes, progress=progress)
    axes = math.prod(read.readings.shape[1:])
    stretch = tracking.STRETCH if track else window.STRETCH
    samples = take_samples(read, _axis_ranges(ranges, axes, wraps), wraps, stretch)
    if track:
        draft = tracking.fit_tracker(samples, name, progress)
    else:
        draft = window.fit_window(samples, name, read.burst or n, target_sd, progress)

    check = draft.check
    share = f"{samples[0].x.size:,} of the " * samples[0].is_joined
    origin = f"Fitted by cluttergen to {share}{len(read.readings):,} readings of {read.title}."
    toml = commented_toml(draft.spec, [*check.warnings, origin, *check.figures], draft.findings)
    files: dict[Path, str | bytes] = {} if output is None else {Path(output): toml}
    if plot is not None:
        files[Path(plot)] = figure_bytes(fit_figure(draft.fits, draft.spec), Path(plot).suffix)
    write_files(files)
    found = (text for texts in draft.findings.values() for text in texts)
    notes = [*check.warnings, *read.notes, *found, *check.figures]
    if check.advises_auto:  # not in the spec's comments, which would wrap it and keep its paths
        notes[0] += f". Try: {auto_command(draft.spec, samples[0], log, reading)}"
    return FitResult(draft.spec, toml, draft.sd_inflation, tuple(notes))
