"""`cluttergen run`."""

import argparse
import contextlib
import re
import signal
import sys
from collections.abc import Iterator
from typing import Any

from tqdm import tqdm

from cluttergen.cli.log_options import add_log_arguments, log_options, print_notes
from cluttergen.errors import CluttergenError
from cluttergen.logs.sources import is_pipe
from cluttergen.running.runner import Run
from cluttergen.spec import Spec, load_spec


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Prints CSV: start,mean,sd,inliers,status for each window, or "
        "index,time,mean,sd,rate,signal,status for each reading of a tracker. From a live pipe, "
        "a row is printed as soon as its readings are in. What was skipped is counted on "
        "standard error."
    )
    parser.add_argument("spec", metavar="SPEC", help="a TOML spec; leave it out with --auto")
    add_log_arguments(parser)
    # Not nargs="?", with which a flag could no longer come between SPEC and LOG.
    next(action for action in parser._actions if action.dest == "log").required = False
    parser.add_argument("--auto", action="store_true", help="use the auto tracker, with no spec")
    parser.add_argument("--n", type=int, help="readings in a window (default: the spec's)")
    parser.add_argument(
        "--step", type=int, metavar="K", help="readings from one window to the next (default: n)"
    )
    parser.add_argument(
        "--density-column",
        metavar="C",
        help='column of clutter densities, for clutter.kind = "per_reading"',
    )


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C waits, so that it cannot cut a row."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _warn_once(notes: list[str], told: dict[str, str]) -> None:
    """A live pipe may never end, so its warnings cannot wait. Their counts change as it runs."""
    for note in notes:
        if note.startswith("warning") and (gist := re.sub(r"[\d,]|s\b", "", note)) not in told:
            told[gist] = note
            print_notes([note])


def main(args: argparse.Namespace) -> int:
    reading = {"density_column": args.density_column, **log_options(args)}
    spec = args.spec
    if args.log is not None:
        spec = load_spec(spec, auto=True) if args.auto else spec
    elif args.auto:
        spec, args.log = Spec(auto=True), spec
    else:
        raise CluttergenError("give a spec and a log, or with no spec: cluttergen run --auto LOG")
    run = Run(spec, args.log, args.n, args.step, args.plot, **reading)
    kept, told, started = [], dict[str, str](), False
    try:
        for part in run.results(live=True, progress=True):
            if part.status.size:
                with _uninterrupted(), tqdm.external_write_mode():
                    part.write_csv(sys.stdout, header=not started)
                    sys.stdout.flush()
                    kept += [part] if args.plot else []
                    started = True
            if is_pipe(args.log):
                _warn_once(run.notes(), told)
    except (KeyboardInterrupt, BrokenPipeError):  # Ctrl-C, or `head` has had enough
        _finish(run, kept, told)
        raise
    _finish(run, kept, told)
    return 0


def _finish(run: Run, kept: list[Any], told: dict[str, str]) -> None:
    """The notes come after the rows, where they are seen."""
    print_notes(note for note in run.notes() if note not in told.values())
    if kept:
        run.finish(kept)
