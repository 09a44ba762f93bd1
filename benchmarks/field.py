"""Score the auto tracker on the field board, and rewrite its table and credits in RESULTS.md.

python benchmarks/field.py [FOLDER]     # the board and its logs; by default ../shared/field
"""

import contextlib
import importlib
import io
import json
import sys
from functools import partial
from pathlib import Path

from pages import fill, folder_of_logs, markdown

from cluttergen import Spec

FIGURES = {
    "over_median": ("error over the median's", "{:.2f}"),
    "worst": ("in the worst trial", "{:.2f}"),
    "ok": ("OK", "{:.1%}"),
    "least_ok": ("in the lowest trial", "{:.0%}"),
    "wrong": ("OK yet grossly wrong", "{:.2%}"),
    "cover": ("inside the 95% interval", "{:.0%}"),
}


def credits_table(folder: Path) -> str:
    logs = json.loads((folder / "logs.json").read_text(encoding="utf-8")).values()
    columns = ["what", "credit", "source", "licence"]
    return markdown(columns, ([log[key] for key in columns] for log in logs), align="---")


def main() -> None:
    folder = folder_of_logs("field")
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
    board = markdown(["", *titles, "int32's error", "Hampel's error"], rows)
    fill({"board": board, "board credits": credits_table(folder)})


if __name__ == "__main__":
    main()
