"""The proofs hold, and can fail."""

import pytest
from support import need

from cluttergen import generate
from proof.analysis import MACHINES, SPECS, prove

pytestmark = pytest.mark.slow


def analysed(name, machine, folder, right="", wrong=""):
    need("frama-c")
    generate(SPECS[name], folder)
    text = (folder / "tank.c").read_text()
    assert right in text
    (folder / "tank.c").write_text(text.replace(right, wrong, 1))
    return prove(folder, machine)


@pytest.mark.parametrize("machine", MACHINES)
@pytest.mark.parametrize("name", SPECS)
def test_no_alarm_is_left(name, machine, tmp_path):
    proof = analysed(name, machine, tmp_path)
    assert proof.alarms == [] and proof.entered == proof.functions


@pytest.mark.parametrize(
    ("name", "machine", "right", "wrong", "alarm"),
    [
        ("int32", "32-bit int", "limited(t->mean) + travel", "t->mean + travel", "signed overflow"),
        ("float32", "32-bit int", "size_t best = FILTERS - 1U", "size_t best = t->calm", "index"),
        ("float32", "16-bit int", "t->patience--;", "t->patience = t->misses * 200;", "overflow"),
        ("float32", "32-bit int", "t->patience--;", "while (t->scatter > t->step) {}", "turns_"),
        ("tuned", "32-bit int", "tracker->misfit = 1.0f;", "", "initialized(&tracker_.misfit)"),
    ],
    ids=["an overflow", "a bad index", "an overflow of 16 bits", "a loop with no bound", "unset"],
)
def test_a_planted_fault_is_reported(name, machine, right, wrong, alarm, tmp_path):
    proof = analysed(name, machine, tmp_path, right, wrong)
    assert not proof and any(alarm in each for each in proof.alarms), proof
