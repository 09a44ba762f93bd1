"""`cluttergen verify`."""

import argparse
import textwrap
from pathlib import Path

from cluttergen.cli.options import add_build_arguments, compiler_flags
from cluttergen.equivalence import Build, Verification, verify
from cluttergen.kernels import kernel_for
from cluttergen.targets import TARGETS, find_target


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("directory", type=Path, metavar="DIR", help="the folder that `generate` wrote")
    add_build_arguments(parser, f"run on an emulator: {', '.join(TARGETS)}, or a TOML file", "-O2")
    add(
        "--windows",
        type=int,
        default=500,
        metavar="N",
        help="how many to draw, or a tracker's sequences (default 500)",
    )
    add("--seed", type=int, default=0, metavar="N", help="draws others (default 0)")


def _print_build(build: Build, unit: str) -> None:
    print(
        f"  {build.lanes:<8} {'FAILED' if build.failure else 'ok'}  {build.windows} {unit}s, "
        f"worst error: mean {build.mean_error:.1e} sd, variance {build.variance_error:.1e}"
    )
    lines = [f"close call in {count}: {name}" for name, count in build.close_calls.items()]
    if build.not_reached:
        lines.append(f"not reached: {', '.join(status.label for status in build.not_reached)}")
    if build.failure:
        lines.append(f"shrunk input\n{build.failure}")
    for line in lines:
        print(textwrap.indent(line, " " * 11))


def _print(found: Verification) -> None:
    spec, where = found.spec, f"{found.target} (emulated)" if found.target else "this machine"
    kernel = kernel_for(spec)
    print(f"{spec.name}: {kernel.title}, {spec.precision}, on {where}, {kernel.agreement}")
    for build in found.builds:
        _print_build(build, kernel.unit)
    if found.not_built:
        lanes = ", ".join(f"{name} (use {way})" for name, way in found.not_built.items())
        print(f"  in the file but not built here: {lanes}")
    if found.weak:
        print(textwrap.fill(f"warning: this check is weak for this spec: {found.weak}.", 100))


def main(args: argparse.Namespace) -> int:
    options = {"windows": args.windows, "seed": args.seed, "flags": compiler_flags(args)}
    results = []
    for target in [*map(find_target, args.target)] if args.target else [None]:
        results.append(verify(args.directory, target=target, **options))
        _print(results[-1])
    if not all(results):
        print("The C does not match the reference. If it was edited, generate it again.")
        return 1
    weak = any(found.weak for found in results)
    print(f"The C matches the reference{', as far as a weak check can tell' * weak}.")
    return 0
