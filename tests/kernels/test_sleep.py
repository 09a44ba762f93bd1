"""A state's bytes, saved by one process and taken up by another, as after deep sleep."""

import subprocess
from typing import NamedTuple

import numpy as np
import pytest
from kernels.tracker.trackers import LIDAR
from support import need, run

from cluttergen import Spec, Status, generate

# It reads the state from a file, takes a reading from each line, and writes the state back.
FIRMWARE = """
#include <stdio.h>
#include "node.h"

int main(int argc, char **argv)
{
    static STATE state;
    const node_model model = node_default_model; /* elsewhere than in any earlier process */
    FILE *file = fopen(argv[argc - 1], "r+b");
    node_result r;
    float reading;
    (void)!fread(&state, 1, sizeof state, file);
    printf("%d\\n", (int)(WAKE));
    while (scanf("%f", &reading) == 1) {
        (void)TAKE;
        printf("%a %a %d\\n", (double)r.mean, (double)r.variance, (int)r.status);
    }
    rewind(file);
    return fwrite(&state, sizeof state, 1, file) != 1 || fclose(file) != 0;
}
"""


class Sleeper(NamedTuple):
    """A kernel, and the C that uses it. WAKE gives OK if it goes on, and NO_DATA if it does not."""

    spec: Spec
    macros: dict[str, str]
    updates: list[dict]  # changes to the spec after which a saved state is of no use


KERNELS = {
    "tuned": Sleeper(
        LIDAR.replace(shared_sd=1),
        {
            "STATE": "node_tracker",
            "WAKE": "node_tracker_resume(&state, &model)",
            "TAKE": "node_tracker_update(&state, reading, 1, &r)",
        },
        [
            {"noise_sd": 6},
            {"shared_sd": 2},
            {"stuck_after": 9},
            {"precision": "float64"},
            {"kind": "gaussian", "clutter_mean": 2000, "clutter_sd": 1000},
        ],
    ),
    "auto": Sleeper(
        Spec(auto=True, range=(0, 4000)),
        {
            "STATE": "node_tracker",
            "WAKE": "node_tracker_predict(&state, 0, &r) == NODE_NO_DATA ? NODE_NO_DATA : NODE_OK",
            "TAKE": "node_tracker_update(&state, reading, 1, &r)",
        },
        [{"confirm": 4}, {"range": (0, 4001)}, {"stuck_after": 9}, {"precision": "float64"}],
    ),
}
rng = np.random.default_rng(0)
READINGS = np.where(
    rng.random(60) < 0.2, rng.uniform(0, 4000, 60), rng.normal(np.repeat([900, 1500], 30), 5)
).round()


class Firmware:
    def __init__(self, sleeper, folder, *flags, **changes):
        need("gcc")
        generate(sleeper.spec.replace(name="node", **changes), folder)
        (folder / "main.c").write_text(FIRMWARE)
        self.sleeper, self.program, self.memory = sleeper, folder / "firmware", folder / "state"
        macros = (f"-D{name}={text}" for name, text in sleeper.macros.items())
        run("gcc", *flags, *macros, folder / "main.c", folder / "node.c", "-o", self.program)

    def wake(self, state, readings):
        """What WAKE gave, a line for each reading, and the state at the end."""
        self.memory.write_bytes(state)
        text = " ".join(map(str, readings))
        output = subprocess.check_output([self.program, self.memory], input=text, text=True)
        woke, *lines = output.splitlines()
        return Status(int(woke)), lines, self.memory.read_bytes()

    def starts_afresh(self, state):
        return self.wake(state, READINGS)[:2] == (Status.NO_DATA, self.wake(b"", READINGS)[1])


@pytest.fixture(scope="module", params=KERNELS)
def firmware(request, tmp_path_factory):
    return Firmware(KERNELS[request.param], tmp_path_factory.mktemp(request.param))


@pytest.fixture
def saved(firmware):
    return firmware.wake(b"", READINGS)[2]


def test_one_reading_at_each_wake_gives_what_staying_awake_does(firmware):
    awake = firmware.wake(b"", READINGS)[1]
    assert awake[-1].endswith(f" {Status.OK.value}")
    state = firmware.wake(b"", READINGS[:1])[2]
    for reading, line in zip(READINGS[1:], awake[1:], strict=True):
        woke, lines, state = firmware.wake(state, [reading])
        assert (woke, lines) == (Status.OK, [line])


def test_it_goes_on_in_a_new_build_of_the_same_spec(firmware, saved, tmp_path):
    rebuilt = Firmware(firmware.sleeper, tmp_path, "-Os")
    assert rebuilt.wake(saved, READINGS)[:2] == (Status.OK, firmware.wake(saved, READINGS)[1])


def test_zeros_erased_flash_and_garbage_mean_a_fresh_start(firmware, saved):
    garbage = [np.random.default_rng(seed).bytes(len(saved)) for seed in range(10)]
    for state in bytes(len(saved)), b"\xff" * len(saved), *garbage:
        assert firmware.starts_afresh(state)


def test_a_state_that_other_firmware_overwrote_in_part_means_a_fresh_start(firmware, saved):
    half = len(saved) // 2
    assert firmware.starts_afresh(np.random.default_rng(0).bytes(half) + saved[half:])


def test_another_layout_or_other_numbers_mean_a_fresh_start(firmware, saved, tmp_path):
    for k, changes in enumerate(firmware.sleeper.updates):
        updated = Firmware(firmware.sleeper, tmp_path / str(k), **changes)
        assert updated.starts_afresh(saved), changes
        assert firmware.starts_afresh(updated.wake(b"", READINGS)[2]), changes
