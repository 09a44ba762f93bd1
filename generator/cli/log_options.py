"""What the commands that read a log share on the command line."""

import argparse
import sys
from collections.abc import Iterable
from typing import Any

from cluttergen.logs.options import FORMATS, LOG_KEYWORDS


def add_cell_arguments(parser: argparse.ArgumentParser) -> None:
    """The flags that find one series of readings in a log."""
    add = parser.add_argument
    add("--column", metavar="C", help="name or number (from 1) of the column or label to read")
    add(
        "--where",
        metavar="C=VALUE",
        action="append",
        help="keep the rows whose column C holds VALUE, such as one sensor's; may be repeated",
    )
    add("--separator", metavar="S", help="between a table's cells: a character, tab or space")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, if the log leaves doubt")


def add_log_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "log",
        metavar="LOG",
        help="text, CSV, JSON or a spreadsheet, gzipped or not; - is standard input",
    )
    add_cell_arguments(parser)
    add("--format", choices=FORMATS, help="the log's form, if the guess is wrong")
    add("--time", metavar="C", help="column of times, for a tracker: numbers, clock times or dates")
    add("--bursts", action="store_true", help="each row is one window of readings")
    add(
        "--columns",
        metavar="C",
        nargs="+",
        action="extend",
        help="the axes of a reading, or a burst's columns",
    )
    add("--plot", metavar="FILE", help="also draw a picture: .png, .svg or .pdf")


def log_options(args: argparse.Namespace) -> dict[str, Any]:
    """The flags of `add_log_arguments` that the reader takes, as keywords."""
    return {keyword: getattr(args, keyword) for keyword in LOG_KEYWORDS}


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(note, file=sys.stderr)
