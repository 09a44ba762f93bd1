"""The auto tracker on other people's logs, beside a running median of 5."""

import importlib

import pytest
from kernels.auto.specs import BARE
from support import ROOT

FIELD = ROOT.parent / "shared" / "field"
MOST_OVER_MEDIAN = {"real": 0.52, "glitched": 0.46, "noisy": 0.60, "replayed": 0.40}


@pytest.fixture(scope="module")
def boards():
    if not FIELD.is_dir():
        pytest.skip("the field board is not in ../shared/field")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(FIELD)
        score = importlib.import_module("score")
    trials = list(score.trials())
    ways = {"float32": score.tracked, "float64": score.tracked, "int32": score.in_counts}
    return {
        precision: score.board(lambda trial, p=precision: ways[p](BARE[p], trial), trials)
        for precision in ways
    }


def test_each_precision_beats_the_median_and_integers_keep_up(boards):
    for precision, board in boards.items():
        for group, most in MOST_OVER_MEDIAN.items():
            found, where = board[group], (precision, group, board[group])
            assert found["over_median"] <= most and found["worst"] <= 1.15, where
            assert found["ok"] >= 0.94 and found["least_ok"] >= 0.75, where
            assert found["wrong"] <= 0.0025, where
            assert group in ("real", "glitched") or 0.90 <= found["cover"] <= 0.98, where
            assert found["over_median"] <= 1.05 * boards["float32"][group]["over_median"], where
