"""Choosing the windows to compare on, and running the studies."""

import os
from collections.abc import Sequence
from numbers import Integral

from cluttergen.comparison.axes import AxesComparison, compare_axes
from cluttergen.comparison.result import Comparison
from cluttergen.comparison.sample import first_sample
from cluttergen.comparison.study import study
from cluttergen.comparison.windows import PAPER_VALUE, Windows, cut, simulated
from cluttergen.errors import CluttergenError
from cluttergen.logs.cells import DecimalMark
from cluttergen.logs.options import Where
from cluttergen.logs.reading import Log, Source, check_density_column, read_log
from cluttergen.progress import progress_bar
from cluttergen.reference.model import usable
from cluttergen.spec import Spec, load_spec
from cluttergen.spec.checks import require

WINDOWS = 200
MAX_WINDOWS = 100_000
PAPER_SIZES = (5, 10, 20, 100)
FIGURE_4_SIZES = (5, 10, 100)


def compare(
    spec: Spec | str | os.PathLike[str] | None = None,
    log: Source | None = None,
    *,
    column: str | int | None = None,
    columns: Sequence[str | int] | None = None,
    density_column: str | int | None = None,
    decimal: DecimalMark | None = None,
    where: Where | None = None,
    separator: str | None = None,
    n: int | None = None,
    axes: int | None = None,
    windows: int = WINDOWS,
    seed: int = 0,
    progress: bool = False,
) -> Comparison | AxesComparison:
    """Score the generated C and the paper's methods against the exact posterior.

    Uses the first `windows` windows of `log` (a path, or readings), or else simulates that many
    from the spec. With no spec, the model is the paper's, and so are the sizes unless `n` is given.
    With 2 or 3 axes there is one size, and the C's rivals are Laplace and the best Gaussian.
    """
    if not (isinstance(windows, Integral) and 1 <= windows <= MAX_WINDOWS):
        raise CluttergenError(f"windows is {windows!r}; give a whole number, 1 to {MAX_WINDOWS:,}")
    if not (isinstance(seed, Integral) and seed >= 0):
        raise CluttergenError(f"seed is {seed!r}; give a whole number, 0 or more")
    paper_sizes = spec is None and log is None and n is None
    chosen = spec if isinstance(spec, Spec) else load_spec(spec)
    cure = (
        "compare runs the paper's experiments on windows, so give a window's spec, "
        "or see a tracker beside a median with `cluttergen run --plot`"
    )
    require(chosen, tracker=False, cure=cure)
    chosen = chosen if n is None else chosen.replace(n=n)
    chosen = chosen if axes is None else chosen.replace(axes=axes)

    if log is not None:
        check_density_column(chosen.kind, density_column)
        read = read_log(
            log,
            column,
            columns=columns,
            density_column=density_column,
            decimal=decimal,
            where=where,
            separator=separator,
            axes=chosen.axes,
            progress=progress,
        )
    elif any(x is not None for x in (column, columns, density_column, decimal, where, separator)):
        raise CluttergenError("a flag for reading a log was given, but no log; add the log")
    else:
        read = None

    if chosen.axes > 1:
        if (found := compare_axes(chosen, read, windows, seed, progress)) is None:
            raise CluttergenError(_why_empty(chosen, read))
        return found

    def windows_of(size: int, count: int) -> Windows:
        sized = chosen.replace(n=size)
        if read is None:
            return simulated(sized, count, seed)
        return cut(sized, read.readings, read.densities, count)

    sets = {
        size: windows_of(size, windows) for size in (PAPER_SIZES if paper_sizes else [chosen.n])
    }
    main = sets[chosen.n]
    if not main:
        raise CluttergenError(_why_empty(chosen, read))
    with progress_bar("comparing", sum(map(len, sets.values())), " windows", progress) as advance:
        studies = tuple(study(each, advance=advance) for each in sets.values())
    others = tuple(filter(None, (windows_of(size, 1) for size in FIGURE_4_SIZES)))
    return Comparison(studies, _notes(main, read, seed), first_sample(main), others or (main,))


def _why_empty(spec: Spec, log: Log | None) -> str:
    if log is None:
        return "every simulated reading is outside sensor.range; put the prior inside the range"
    if len(log.readings) < spec.n:
        return (
            f"{log.name} has {len(log.readings)} readings and a window takes {spec.n}; "
            "give a longer log, or a smaller --n"
        )
    return f"no window of {log.name} has a usable reading; check the column and sensor.range"


def _notes(windows: Windows, log: Log | None, seed: int) -> tuple[str, ...]:
    spec = windows.spec
    notes = ["using the paper's test model"] if spec.is_paper_model else []
    if log is not None:
        missing = (~usable(spec.model(), windows.readings, windows.densities)).sum()
        used = (
            f"compared the first {len(windows):,} of its windows that hold a usable reading; "
            f"{missing:,} of their {windows.readings.size:,} readings count as missing"
        )
        return (*notes, *log.notes, used)
    truth = f", with a true value of {PAPER_VALUE:g}" if spec.is_paper_model else ""
    return (*notes, f"windows are simulated from the model with seed {seed}{truth}")
