"""What a generated module costs on each target: flash, RAM, stack and instructions."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from statistics import fmean

import numpy as np

from cluttergen import compiler
from cluttergen.codegen.generation import Module, StrPath, open_module
from cluttergen.codegen.probe import render_probe
from cluttergen.errors import CluttergenError
from cluttergen.kernels import kernel_for
from cluttergen.kernels.kernel import Workload
from cluttergen.kernels.script import Script, text
from cluttergen.targets import (
    TARGETS,
    DoesNotFitError,
    MissingToolError,
    Target,
    find_target,
)
from cluttergen.targets.choosing import own_target
from cluttergen.targets.counting import Cost
from cluttergen.targets.emulation import CannotCountError
from cluttergen.targets.probing import probe_on_target
from cluttergen.targets.stack import stack_bound

# A core that lacks the floating point links one of these to multiply.
_SOFT_FLOAT = {"__aeabi_fmul", "__aeabi_dmul", "__mulsf3", "__muldf3"}


@dataclass(frozen=True)
class Work:
    """One call. Divisions and square roots are floating point, and part of `instructions`."""

    iterations: float
    instructions: float
    divisions: float
    square_roots: float
    cycles: float | None  # on AVR only


@dataclass(frozen=True)
class TargetReport:
    """Sizes are in bytes, for firmware that calls NAME_estimate, or a tracker's update."""

    target: str
    compiler: str
    flags: tuple[str, ...]
    lanes: str
    flash: int
    static_ram: int
    stack: int
    typical: Work | None  # the mean over simulated readings
    limit: Work | None  # the costliest call of a workload that is made to be costly
    state: int = 0  # a stream or a tracker, which the caller owns
    not_counted: str | None = None  # why `typical` and `limit` are None
    advice: str | None = None


@dataclass(frozen=True)
class Report:
    """`left_out` says, for each target that could not be measured, why not."""

    name: str
    n: int
    precision: str
    targets: tuple[TargetReport, ...]
    left_out: dict[str, str]
    failed: tuple[str, ...] = ()  # those of them that were asked for by name, or that broke
    title: str = ""  # the function that was measured, and its kernel
    state: str = ""  # what a target's `state` is the size of
    workloads: tuple[str, ...] = ()  # what the typical calls were, and the limit's


def report(
    directory: StrPath,
    *,
    target: Target | StrPath | Sequence[Target | StrPath] | None = None,
    flags: Sequence[str] = (),
) -> Report:
    """Measure the generated C in `directory`, on the targets named or on all that can run it here.

    A spec that names its core is measured on that. `flags` go to the compiler after -Os, and so
    can override it. It is an error only if no target can be measured.
    """
    compiler.check_flags(flags)
    module = open_module(directory)
    named = [target] if isinstance(target, Target | str | os.PathLike) else target
    if not named and (own := own_target(module.spec)):
        named = [own]
    chosen = {each.name: each for each in map(find_target, named or TARGETS)}
    if named and len(chosen) < len(set(map(find_target, named))):
        raise CluttergenError("two of the targets have the same name; give each its own")
    spec, kernel = module.spec, kernel_for(module.spec)
    measure = partial(_measure, module, flags, workloads := kernel.workloads())
    measured, left_out, failed = [], {}, []
    pool = ThreadPoolExecutor(os.cpu_count())
    try:
        jobs = {name: pool.submit(measure, each) for name, each in chosen.items()}
        for name, job in jobs.items():
            try:
                measured.append(job.result())
            except (CluttergenError, OSError) as error:
                if len(jobs) == 1:
                    raise
                left_out[name] = str(error)
                if named or not isinstance(error, MissingToolError | DoesNotFitError):
                    failed.append(name)
    finally:
        pool.shutdown(cancel_futures=True)
    if not measured:
        reasons = "".join(f"\n  {name}: {reason}" for name, reason in left_out.items())
        raise CluttergenError(f"no target can be measured:{reasons}")
    return Report(
        spec.name,
        spec.n,
        spec.precision,
        tuple(measured),
        left_out,
        tuple(failed),
        title=f"{spec.name}_{kernel.entry}, {kernel.title}",
        state=kernel.state,
        workloads=tuple(workload.note for workload in workloads),
    )


def _measure(
    module: Module, flags: Sequence[str], workloads: Sequence[Workload], target: Target
) -> TargetReport:
    kernel = kernel_for(module.spec)
    entry, *linked = (f"{module.spec.name}_{name}" for name in (kernel.entry, *kernel.linked))
    script = Script(kernel.interface, kernel.variables(ram=1))  # as little as will do
    constants = {each: script.constant(each.name) for each in kernel.interface.constants}
    lanes, state = script.call("lanes"), script.size(kernel.state)
    typical, limit = (workload.drive(script) for workload in workloads)
    source = render_probe(module.spec, script, script.used)
    level = [] if "-Os" in target.flags else ["-Os"]
    with probe_on_target(module, source, target, [*level, *flags]) as program:
        replies = program.run(script.rows).astype(np.float64).ravel()
        for constant in (each for each, place in constants.items() if replies[place] != each.value):
            raise CluttergenError(
                f"{module.header} and the spec beside it differ in {constant.name}; "
                "generate the module again"
            )
        try:
            costs, not_counted = program.count(script.rows, entry), None
        except CannotCountError as error:
            costs, not_counted = [], str(error)
        alone = program.build.link_alone(entry, *linked)
        stack = stack_bound(program.image, entry)
    iterations = [1.0 if place is None else replies[place] for place in [*typical, *limit]]
    split = len(typical)
    return TargetReport(
        target=target.name,
        compiler=program.build.compiler,
        flags=program.build.flags,
        lanes=text(replies, lanes),
        flash=alone.flash,
        static_ram=alone.ram,
        stack=stack,
        typical=_mean_work(costs[:split], iterations[:split]) if costs else None,
        limit=_worst_work(costs[split:], iterations[split:]) if costs else None,
        state=int(replies[state]),
        not_counted=not_counted,
        advice=kernel.without_fpu() if _SOFT_FLOAT & alone.symbols.keys() else None,
    )


def _worst_work(costs: Sequence[Cost], iterations: Sequence[float]) -> Work:
    worst = max(range(len(costs)), key=lambda i: costs[i].cycles or costs[i].instructions)
    return _mean_work([costs[worst]], [iterations[worst]])


def _mean_work(costs: Sequence[Cost], iterations: Sequence[float]) -> Work:
    cycles = [cost.cycles for cost in costs if cost.cycles is not None]
    return Work(
        iterations=fmean(iterations),
        instructions=fmean(cost.instructions for cost in costs),
        divisions=fmean(cost.divisions for cost in costs),
        square_roots=fmean(cost.square_roots for cost in costs),
        cycles=fmean(cycles) if cycles else None,
    )
