"""Score the auto tracker on the field board, and rewrite its table in docs/auto.md.

python benchmarks/field.py [FOLDER]     # the board and its logs; by default ../shared/field
"""

import contextlib
import importlib
import io
import sys
from functools import partial
from pathlib import Path

from pages import DOCS, fill, markdown

from cluttergen import Spec

FIGURES = {
    "over_median": ("error over the median's", "{:.2f}"),
    "worst": ("in the worst trial", "{:.2f}"),
    "ok": ("OK", "{:.1%}"),
    "least_ok": ("in the lowest trial", "{:.0%}"),
    "wrong": ("OK yet grossly wrong", "{:.2%}"),
    "cover": ("inside the 95% interval", "{:.0%}"),
}


def main() -> None:
    folder = Path(sys.argv[1]) if sys.argv[1:] else DOCS.parents[1] / "shared" / "field"
    if not (folder / "score.py").is_file():
        sys.exit(f"{folder} has no score.py; give the folder of the field board")
    sys.path.append(str(folder))
    score = importlib.import_module("score")
    filters = {
        "float32": partial(score.tracked, Spec(auto=True)),
        "int32": partial(score.in_counts, Spec(auto=True, precision="int32")),
        "Hampel": score.hampel,
    }
    with contextlib.redirect_stdout(io.StringIO()):
        boards = {name: score.board(each, score.trials()) for name, each in filters.items()}
    rows = [
        [
            group,
            *(form.format(found[key]) for key, (_, form) in FIGURES.items()),
            *(f"{boards[name][group]['over_median']:.2f}" for name in ("int32", "Hampel")),
        ]
        for group, found in boards["float32"].items()
    ]
    titles = [title for title, _ in FIGURES.values()]
    fill("auto.md", {"board": markdown(["", *titles, "int32's error", "Hampel's error"], rows)})


if __name__ == "__main__":
    main()
