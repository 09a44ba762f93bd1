"""Instructions and bytes on the emulated targets, beside the baselines.

python benchmarks/targets.py                                      # rewrite them in RESULTS.md
python benchmarks/targets.py --target cortex-m0 --n 20 --profile  # where the instructions go
"""

import argparse
import dataclasses
import functools
import itertools
import os
import re
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple, TypeVar

import numpy as np
import workload
from pages import fill, markdown

from cluttergen import load_spec
from cluttergen.codegen.generation import generate
from cluttergen.errors import CluttergenError
from cluttergen.kernels import kernel_for
from cluttergen.kernels.script import Script
from cluttergen.reference.model import Array
from cluttergen.reporting import TargetReport, report
from cluttergen.spec import Spec
from cluttergen.targets import TARGETS, DoesNotFitError, TargetProgram, find_target
from cluttergen.targets.stack import stack_bound

T = TypeVar("T")

SIZES = (5, 20, 128)
PRECISIONS = ("float32", "float64")
OPTIONS: dict[str, dict[str, Any]] = {
    "the workload": {},
    "weight 0.7": {"weight": 0.7},
    "float64": {"precision": "float64"},
    "one near term": {"weight": workload.ECHO.weight, "near": workload.ECHO.near},
    "wraps": {"wraps": True},
    "Gaussian clutter": {"kind": "gaussian", "clutter_mean": 2000, "clutter_sd": 600},
    "the paper's start": {"start": "paper", "tolerance": 1e-3},
}
TRACKERS = {
    "one axis": workload.TRACKER,
    "one near term": workload.TRACKER.replace(weight=0.1, near=workload.ECHO.near),
    "an angle, at weight 0.2": load_spec(
        noise_sd=2, range=(0, 360), wraps=True, weight=0.2, accel_sd=0.05
    ),
    "2 axes": workload.TRACKER.replace(axes=2, noise_sd=(2, 6)),
    "3 axes": workload.TRACKER.replace(axes=3, noise_sd=(2, 6, 4), rate_sd=2),
}
AUTO = {f"auto tracker, {p}": Spec(auto=True, precision=p) for p in ("float32", "int32")}
RUNNING_FILTERS = {"running median": "running_median", "Hampel filter": "running_hampel"}
BUILDS = [("cortex-m4f", "-O2"), ("cortex-m4f", "-Os"), ("cortex-m0", "-O2"), ("atmega328p", "-Os")]
NO_FIT = "does not fit"
_PROBE = "targets_probe.c"
_PRODUCTS = {"product": [], "scalar": ["-DBENCH_SCALAR"], "fast": ["-DBENCH_FAST"]}


class Case(NamedTuple):
    target: str
    n: int = 20
    precision: str = "float32"
    level: str = "-O2"
    option: str = "the workload"

    @property
    def spec(self) -> Spec:
        return workload.SPEC.replace(
            **{"n": self.n, "precision": self.precision, **OPTIONS[self.option]}
        )

    @property
    def windows(self) -> Array:
        """Many at the workload's own n; fewer elsewhere, as emulated software floats are slow."""
        is_main = self.spec == workload.SPEC
        return workload.windows(
            self.n, 200 if is_main else min(50, max(2, 5120 // self.n)), self.spec
        )


class Mean(NamedTuple):
    """One estimate, on average."""

    instructions: float
    cycles: float  # 0 but on AVR


@contextmanager
def _generated(spec: Spec) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        generate(spec, folder)
        yield Path(folder)


def _report(spec: Spec, target: str, flags: Sequence[str]) -> TargetReport:
    with _generated(spec) as folder:
        (found,) = report(folder, target=target, flags=flags).targets
    return found


def _in_double(c: str) -> str:
    """A float32 baseline with every type, literal and libm call widened."""
    return re.sub(r"\b(exp|sqrt|fabs|fmin|fmax|\d+\.\d+)f\b", r"\1", c).replace("float", "double")


@contextmanager
def build(contender: str, case: Case) -> Iterator[tuple[TargetProgram, str]]:
    """The contender on its target, and the function to count."""
    double = case.spec.precision == "float64"
    flags = [case.level, f"-DREAL={'double' if double else 'float'}"]
    with _generated(case.spec) as folder:
        if contender in _PRODUCTS:
            stem = "bench"
            flags += ["-DPRODUCT", *_PRODUCTS[contender]]
        else:
            stem = contender
            flags += [f"-D{stem.upper()}", f"-DBASELINE_N={case.n}"]
            flags += [f"-DPLAIN_MODEL={workload.plain_model()}"]
            for name in ("baselines.h", f"{stem}.c"):
                text = (workload.HERE / name).read_text()
                (folder / name).write_text(_in_double(text) if double else text)
        # A copy, so that its #include finds the header here and not the float32 one beside it.
        sources = [folder / f"{stem}.c", Path(shutil.copy(workload.HERE / _PROBE, folder))]
        # The baselines take billions of instructions for one large window in software floats.
        target = dataclasses.replace(find_target(case.target), timeout=600)
        with TargetProgram(target, sources, folder, case.spec.precision, case.n, 1, flags) as built:
            yield built, f"{stem}_estimate"


@functools.cache
def measure(contender: str, case: Case) -> Mean | None:
    """The cost of a build of the product, or of "plain" or "median"; None if it does not fit."""
    try:
        with build(contender, case) as (program, entry):
            costs = program.count(case.windows, entry)
    except DoesNotFitError:
        return None
    return Mean(*(fmean(getattr(cost, name) or 0 for cost in costs) for name in Mean._fields))


def _markdown(header: Sequence[str], row: Callable[[T], Sequence[str]], items: Iterable[T]) -> str:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return markdown(header, pool.map(row, items))


def _cell(mean: Mean | None, what: str = "instructions") -> str:
    return f"{getattr(mean, what):,.0f}" if mean else NO_FIT


def _usual(target: str, n: int = 20) -> Case:
    """An AVR is built at -Os, as Arduino does. -O2 can overflow its flash."""
    return Case(target, n, level="-Os" if find_target(target).family == "avr" else "-O2")


def cores_table(sizes: Sequence[int] = SIZES, targets: Iterable[str] = TARGETS) -> str:
    """Mean instructions for an estimate with the fast paths, and for the baselines at n 20."""

    def row(target: str) -> list[str]:
        own = [measure("fast", _usual(target, n)) for n in sizes]
        rivals = [measure(name, _usual(target)) for name in ("median", "plain")]
        return [target, *map(_cell, [*own, *rivals])]

    header = ["target", *(f"n {n}" for n in sizes), "median, n 20", "plain, n 20"]
    return _markdown(header, row, targets)


def flash(contender: str, case: Case) -> int:
    with build(contender, case) as (program, entry):
        return program.build.link_alone(entry).flash


def sizes_table(targets: Iterable[str] = TARGETS) -> str:
    """A row for each build at -Os: without the fast paths, and with them."""

    def row(item: tuple[str, str]) -> list[str]:
        target, contender = item
        case, flags = Case(target, level="-Os"), _PRODUCTS[contender]
        found = _report(case.spec, target, flags)
        shown = " ".join([case.level, *flags]).replace("BENCH", "NAME")
        sizes = f"{found.flash:,}", f"{found.stack:,}"
        counts = _cell(measure(contender, case)), f"{found.limit.instructions:,.0f}"
        return [target, f"`{shown}`", *sizes, *counts]

    header = ["target", "flags", "flash", "stack", "instructions", "at the limit"]
    return _markdown(header, row, itertools.product(targets, ["product", "fast"]))


def cycles_table(sizes: Sequence[int] = SIZES) -> str:
    """simavr's cycles on the ATmega328P."""

    def row(n: int) -> list[str]:
        means = [measure(name, _usual("atmega328p", n)) for name in ("product", "fast", "median")]
        return [str(n), *(_cell(mean, "cycles") for mean in means)]

    return _markdown(["n", "default", "`-DNAME_FAST`", "median"], row, sizes)


def options_table(targets: Sequence[str] = ("cortex-m4f", "cortex-m0")) -> str:
    """What one change to the spec costs. A core's instructions and flash are of one build."""

    def row(item: tuple[str, str]) -> list[str]:
        option, level = item
        cases = [Case(target, level=level, option=option) for target in targets]
        cells = [(_cell(measure("product", case)), f"{flash('product', case):,}") for case in cases]
        return [option, f"`{level}`", *itertools.chain(*cells)]

    header = [f"{target}, {what}" for target in targets for what in ("instructions", "flash")]
    return _markdown(["spec", "flags", *header], row, itertools.product(OPTIONS, ["-O2", "-Os"]))


def axes_table() -> str:
    """A window with 2 and with 3 axes, as `cluttergen report` gives it."""

    def row(item: tuple[int, tuple[str, str]]) -> list[str]:
        axes, (target, level) = item
        found = _report(workload.with_axes(axes), target, [level])
        figures = found.typical.instructions, found.limit.instructions, found.flash, found.stack
        return [target, f"`{level}`", str(axes), *(f"{x:,.0f}" for x in figures)]

    header = ["core", "flags", "axes", "instructions", "every iteration", "flash", "stack"]
    return _markdown(header, row, itertools.product((2, 3), BUILDS))


def typical_readings(spec: Spec) -> Array:
    """The readings that `report` gives a tracker of one axis, a row each, to give its rivals."""
    kernel, readings = kernel_for(spec), []

    class Listener(Script):
        def call(self, function: str, *arguments: Any) -> int:
            if function == kernel.entry:
                readings.append([arguments[1]])  # the first is the tracker
            return super().call(function, *arguments)

    kernel.workloads()[0].drive(Listener(kernel.interface, kernel.variables(None)))
    return np.array(readings)


@contextmanager
def running_filter(name: str, target: str, level: str, length: int = 5) -> Iterator[TargetProgram]:
    """A function of running_filters.c, called once for each row."""
    flags = [level, "-DREAL=float", f"-DRUNNING={name}", f"-DLENGTH={length}"]
    sources = [workload.HERE / "running_filters.c", workload.HERE / _PROBE]
    with TargetProgram(target, sources, workload.HERE, "float32", 1, 1, flags) as program:
        yield program


def _tracker_row(readings: Array, item: tuple[str, str, str]) -> list[str]:
    """`readings` are those of the tracker's typical workload, for a rival."""
    target, level, name = item
    rival, _, length = name.partition(" of ")
    if entry := RUNNING_FILTERS.get(rival):
        with running_filter(entry, target, level, int(length)) as program:
            costs = program.count(readings, entry)
            alone = program.build.link_alone(entry)
            sizes = alone.flash, stack_bound(program.image, entry), alone.ram
        typical = Mean(*(fmean(getattr(cost, key) or 0 for cost in costs) for key in Mean._fields))
        limit = max(costs, key=lambda cost: cost.instructions)
    else:
        found = _report((TRACKERS | AUTO)[name], target, [level])
        typical, limit, sizes = found.typical, found.limit, (found.flash, found.stack, found.state)
    counts = (
        _cell(work) + (f" ({_cell(work, 'cycles')} cycles)" if work.cycles else "")
        for work in (typical, limit)
    )
    return [target, f"`{level}`", name, *counts, *(f"{size:,}" for size in sizes)]


def tracker_table() -> str:
    """The tuned tracker as `cluttergen report` gives it, and its rivals on the same readings."""
    first, *others = TRACKERS
    rivals = [f"{name} of 5" for name in RUNNING_FILTERS]
    items = [(*each, name) for each in BUILDS for name in (first, *rivals)]
    items[1:1] = [(*BUILDS[0], name) for name in others]
    return _tracker_rows(typical_readings(workload.TRACKER), items)


def auto_table() -> str:
    """The same for the auto tracker. The Hampel filter is the one that the field board scores."""
    names = [*AUTO, "running median of 5", "Hampel filter of 7"]
    items = itertools.product(["cortex-m4f", "cortex-m0", "atmega328p"], ["-Os"], names)
    return _tracker_rows(typical_readings(Spec(auto=True)), items)


def _tracker_rows(readings: Array, items: Iterable[tuple[str, str, str]]) -> str:
    header = ["core", "flags", "filter", "instructions a reading", "the costliest seen"]
    row = functools.partial(_tracker_row, readings)
    return _markdown([*header, "flash", "stack", "state"], row, items)


def write_tables() -> None:
    print("counting instructions on the emulators, which takes some minutes")
    tables = {
        "auto cost": auto_table,
        "tracker cost": tracker_table,
        "cores": cores_table,
        "sizes": sizes_table,
        "cycles": cycles_table,
        "options": options_table,
        "axes cost": axes_table,
    }
    for key, table in tables.items():
        fill({key: table()})


def profile_tree(contender: str, case: Case) -> str:
    """Mean instructions in each function, with inlined functions and library helpers below it."""
    with build(contender, case) as (program, entry):
        own = program.profile(program.count(case.windows, entry))
    inclusive: Counter[tuple[str, ...]] = Counter()
    for chain, instructions in own.items():
        inclusive.update({chain[:depth]: instructions for depth in range(1, len(chain) + 1)})
    total = sum(own.values())

    def lines(parent: tuple[str, ...]) -> Iterator[str]:
        for chain, instructions in inclusive.most_common():
            if chain[:-1] == parent and instructions >= total / 400:
                name = "  " * len(parent) + chain[-1]
                yield f"{instructions:12,.0f} {instructions / total:6.1%}  {name}"
                yield from lines(chain)

    return "\n".join(
        [f"{total:12,.0f} 100.0%  {contender} on {case.target}, n {case.n}", *lines(())]
    )


def _sections(args: argparse.Namespace) -> Iterator[str]:
    for target in args.target or TARGETS:
        for n in args.n or [20]:
            case = _usual(target, n)._replace(precision=args.precision or "float32")
            if args.profile:
                yield profile_tree(args.profile, case)
            else:
                yield f"{target}, n {n}: {_cell(measure('product', case))} instructions"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--target", nargs="+", help="default: all")
    parser.add_argument("--n", nargs="+", type=int, help="default: 20")
    parser.add_argument("--precision", choices=PRECISIONS, help="default: float32")
    parser.add_argument(
        "--profile",
        nargs="?",
        const="product",
        choices=(*_PRODUCTS, "plain", "median"),
        help="also give the instructions in each C function",
    )
    args = parser.parse_args()
    try:
        if any(vars(args).values()):
            for section in _sections(args):
                print(section, end="\n\n", flush=True)
        else:
            write_tables()
    except CluttergenError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
