"""A quick, seeded sample of `make mutants`."""

import random
from collections import Counter

import pytest
from support import ROOT

from cluttergen import load_spec
from cluttergen.host import program
from mutants.mutating import mutants
from mutants.trials import Fate, Trials

pytestmark = pytest.mark.slow

# One spec of each kernel. Those with a dash in their names add options.
SPECS = [path for path in sorted(ROOT.glob("tests/mutants/specs/*.toml")) if "-" not in path.stem]


@pytest.mark.parametrize("path", SPECS, ids=lambda path: path.stem)
def test_verify_kills_a_sample_of_mutants(path, tmp_path, monkeypatch):
    monkeypatch.setattr(program, "TIMEOUT", 3.0)
    spec = load_spec(path).replace(simd="none")
    trials = Trials(spec, tmp_path, longer=1000, targets=False)
    sample = random.Random(0).sample(mutants(trials.source, spec.name), 30)
    fates = {mutant.shown(trials.source): trials.fate(mutant) for mutant in sample}
    counts = Counter(fates.values())
    assert counts[Fate.KILLED] >= 20 and counts[Fate.MISSED] <= 1, fates


def test_each_kind_of_change_is_made_and_comments_are_left():
    source = "#if A > 1\n/* a + 2 */\n    if (!(a < b)) {\n        x = f_min(2.0f) * M_OK;\n"
    changes = {(source[start:end], new) for start, end, new in mutants(source, "m")}
    assert changes == {
        *(("!(a < b)", "0"), ("!(a < b)", "1"), ("!", ""), (" < ", " <= "), (" < ", " >= ")),
        *(("x = f_min(2.0f) * M_OK;", ";"), ("min", "max"), ("2.0", "2.500000e+00")),
        *((" * ", " / "), ("OK", "NO_DATA")),
    }
