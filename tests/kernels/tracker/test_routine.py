"""The short way for routine readings. `verify` cannot judge it, as the reference takes it too."""

import numpy as np
import pytest
from kernels.tracker.trackers import COMPASS, VARIETY

from cluttergen.kernels.tracker.running import arithmetic_of, axes_of, flat
from cluttergen.kernels.tracker.verifying.drawing import draw_sequence, tour
from cluttergen.reference.tracker import Tracker

SPECS = {name: spec for name, spec in VARIETY.items() if not spec.near} | {"angle": COMPASS}


class LongWay(Tracker):
    skipped = 0

    def _is_routine(self, held):
        self.skipped += super()._is_routine(held)
        return False


@pytest.mark.parametrize("spec", SPECS.values(), ids=SPECS)
def test_the_short_way_for_routine_readings_changes_nothing(spec):
    rng, skipped = np.random.RandomState(0), 0
    for sequence in tour(spec), *(draw_sequence(rng, spec) for _ in range(40)):
        arguments = axes_of(sequence.spec), arithmetic_of(spec)
        short, long = Tracker(*arguments), LongWay(*arguments)
        for call in (call for call in sequence.calls if call.function == "update"):
            update = call.reading, call.dt, call.density
            assert flat(short.update(*update)) == flat(long.update(*update))
            assert vars(short).items() <= vars(long).items()
        skipped += long.skipped
    assert skipped > 100
