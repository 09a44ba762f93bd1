"""The window beside the paper's other methods. Rewrites their tables in RESULTS.md, and a figure.

python benchmarks/method.py
"""

from pages import IMAGES, fill, markdown

from cluttergen import compare, load_spec
from cluttergen.comparison.study import DEFAULT, Study
from cluttergen.comparison.table import table
from cluttergen.files import write_files
from cluttergen.plotting import check_plot_path, figure_bytes

FIGURE = IMAGES / "method.png"
WINDOWS = 1000
WINDOWS_WITH_AXES = 500


def summary_row(study: Study) -> list[str]:
    best = study.scores["best_gaussian"].median_kl
    ratios = (study.scores[name].median_kl / best for name in (DEFAULT, "paper", "ep"))
    return [str(study.n), *(f"{ratio:.3f}" for ratio in ratios)]


def axes_row(axes: int) -> list[str]:
    (study,) = compare(load_spec(axes=axes), windows=WINDOWS_WITH_AXES, progress=True).studies
    own, laplace, best = (study.scores[name] for name in (DEFAULT, "laplace", "best_gaussian"))
    kls = (f"{score.median_kl:#.3g}" for score in (own, laplace, best))
    ratio, failures = own.median_kl / best.median_kl, sum(own.failures.values())
    return [str(axes), *kls, f"{ratio:.3f}", f"{own.coverage:.1%}", str(failures)]


def main() -> None:
    check_plot_path(FIGURE)
    result = compare(windows=WINDOWS, progress=True)
    summary = ["n", "cluttergen (C)", "paper's method", "EP, failures included"]
    axes = ["axes", "cluttergen (C)", "Laplace", "best Gaussian", "C / best"]
    fill(
        {
            "kl summary": markdown(summary, map(summary_row, result.studies)),
            "kl tables": "\n\n".join(f"#### {table(study)}" for study in result.studies),
            "kl axes": markdown([*axes, "C's coverage", "C's failures"], map(axes_row, (2, 3))),
        }
    )
    write_files({FIGURE: figure_bytes(result.figures()["3-convergence"], ".png")})


if __name__ == "__main__":
    main()
