"""The [motion] table, which makes a spec a tuned tracker."""

from cluttergen.reference.tracker import Motion
from cluttergen.spec.keys import CONFIRM
from cluttergen.spec.limits import derived
from cluttergen.spec.settings import Settings, extremes_of, for_reference, held


def defaults(spec: Settings) -> dict[str, float]:
    """The values of the keys that a tracker's spec leaves out."""
    numbers = {"noise_sd": spec.noise_sd, "accel_sd": spec.accel_sd or 0}
    still = {"accel_sd": 0.0, "walk_sd": 0.0, "confirm": CONFIRM}
    return still | derived(numbers, extremes_of(spec))


def motion_of(spec: Settings) -> Motion:
    """The reference's motion, with the very numbers that the C holds."""
    return for_reference(Motion, held(spec))
