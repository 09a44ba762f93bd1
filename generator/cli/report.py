"""`cluttergen report`."""

import argparse
import dataclasses
import json
import sys
from pathlib import Path

from cluttergen.cli.options import add_build_arguments, compiler_flags
from cluttergen.processes import join_command
from cluttergen.reporting import Report, Work, report
from cluttergen.tables import format_table
from cluttergen.targets import TARGETS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("directory", metavar="DIR", type=Path, help="where the generated C is")
    default = "the spec's core, or else all whose tools are installed"
    targets = f"{', '.join(TARGETS)}, another core, or a TOML file (default: {default})"
    add_build_arguments(parser, targets, "-Os")
    parser.add_argument("--json", action="store_true", help="print JSON in place of tables")


def main(args: argparse.Namespace) -> int:
    result = report(args.directory, target=args.target, flags=compiler_flags(args))
    print(json.dumps(dataclasses.asdict(result), indent=2) if args.json else _text(result))
    for name in result.failed:
        print(f"cluttergen: error: {name}: {result.left_out[name]}", file=sys.stderr)
    return 2 if result.failed else 0


def _text(result: Report) -> str:
    sizes = [["target", "lanes", "flash", "static RAM", "stack", f"a {result.state}"]]
    work = [["target", "case", "iterations", "instructions", "divisions", "square roots", "cycles"]]
    typical, limit = result.workloads
    notes = [f"typical: {typical}", f"limit: {limit}"]
    for row in result.targets:
        sizes.append(
            [
                row.target,
                row.lanes,
                *(f"{size:,}" for size in (row.flash, row.static_ram, row.stack, row.state)),
            ]
        )
        if row.typical and row.limit:
            work.append([row.target, "typical", *_cells(row.typical)])
            work.append(["", "limit", *_cells(row.limit)])
        notes.append(f"{row.target}: {row.compiler} {join_command(row.flags)}")
    if not any(row.limit and row.limit.cycles for row in result.targets):
        work = [line[:-1] for line in work]
    counts = "One call, emulated:\n" + format_table(work[0], work[1:], labels=2)
    for row in result.targets:
        if row.not_counted:
            notes.append(f"only sizes for {row.target}: {row.not_counted}")
        if row.advice:
            notes.append(f"{row.target} has no FPU for {result.precision}: {row.advice}")
    for name, reason in result.left_out.items():
        notes.append(f"left out {name}: {'it failed' if name in result.failed else reason}")
    return "\n\n".join(
        [
            f"{result.title}, {result.precision}",
            "Bytes, as linked with the helpers that it needs:\n"
            + format_table(sizes[0], sizes[1:], labels=2),
            *[counts] * (len(work) > 1),
            "\n".join(notes),
        ]
    )


def _cells(work: Work) -> list[str]:
    counts = (work.instructions, work.divisions, work.square_roots, work.cycles)
    return [f"{work.iterations:.1f}", *("" if c is None else f"{c:,.0f}" for c in counts)]
