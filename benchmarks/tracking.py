"""The tuned tracker beside the usual filters, on real logs. Rewrites its tables in RESULTS.md.

python benchmarks/tracking.py [FOLDER]    # the real logs; by default ../shared/data
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pages import fill, folder_of_logs, markdown
from tracking_rivals import RIVALS

import cluttergen
from cluttergen.reference.model import Array


class Walk(NamedTuple):
    path: Path
    columns: Sequence[str]
    dt: Array
    readings: Array  # a column for each axis
    truth: Array


def _walk(path: Path, columns: Sequence[str], true_columns: Sequence[str]) -> Walk:
    table = np.genfromtxt(path, delimiter=",", names=True)
    readings, truth = (np.column_stack([table[c] for c in cs]) for cs in (columns, true_columns))
    return Walk(path, columns, np.diff(table["time"], prepend=table["time"][0]), readings, truth)


def _scores(walks: Sequence[Walk], outputs: Iterable[Array]) -> Array:
    """Errors over 1 m, the median error and the RMS error, over every reading."""
    pairs = zip(outputs, walks, strict=True)
    errors = np.concatenate([np.linalg.norm(x - walk.truth, axis=1) for x, walk in pairs])
    return np.array([np.sum(errors > 1), np.median(errors), np.sqrt(np.mean(errors**2))])


def _cells(scores: Array) -> list[str]:
    return [f"{scores[0]:,.0f}", f"{scores[1]:.3f} m", f"{scores[2]:.3f} m"]


def _rival_rows(name: str, walks: Sequence[Walk]) -> list[list[str]]:
    """Its best setting by each score, chosen in hindsight on these very logs."""
    trials = [[dict(RIVALS[name](x, walk.dt)) for x in walk.readings.T] for walk in walks]
    scores = {
        setting: _scores(walks, (np.column_stack([a[setting] for a in axes]) for axes in trials))
        for setting in trials[0][0]
    }
    best = [min(scores, key=lambda s: (scores[s][k], scores[s][2])) for k in range(3)]
    return [[f"{name} ({s})", *_cells(scores[s]), ""] for s in dict.fromkeys(best)]


def _tracker_row(fitted_on: Walk, walks: Sequence[Walk]) -> list[str]:
    names = fitted_on.columns
    options = {"time": "time"} | ({"columns": names} if names[1:] else {"column": names[0]})
    spec = cluttergen.fit(fitted_on.path, track=True, **options).spec
    runs = [cluttergen.run(spec, walk.path, **options) for walk in walks]
    scores = _scores(walks, (run.mean.reshape(len(run.status), -1) for run in runs))
    ok = np.concatenate([run.status == cluttergen.Status.OK for run in runs]).mean()
    return [f"**tracker**, fitted to `{fitted_on.path.stem}`", *_cells(scores), f"{ok:.1%}"]


def table(walks: Sequence[Walk]) -> str:
    rows = [["raw readings", *_cells(_scores(walks, (walk.readings for walk in walks))), ""]]
    rows += [row for name in RIVALS for row in _rival_rows(name, walks)]
    rows += [_tracker_row(walk, walks) for walk in walks]
    return markdown(["filter", "errors over 1 m", "median error", "RMS error", "OK"], rows)


def main() -> None:
    folder = folder_of_logs("data")
    walks = [_walk(folder / f"uwb_walk_{k}.csv", ["distance"], ["truth"]) for k in range(1, 5)]
    positions = _walk(folder / "uwb_positions.csv", ["x", "y"], ["true_x", "true_y"])
    fill({"walks": table(walks), "positions": table([positions])})


if __name__ == "__main__":
    main()
