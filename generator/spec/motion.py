"""The [motion] table, which makes a spec a tracker: its defaults and its checks."""

from cluttergen.reference.tracker import Motion
from cluttergen.spec.checks import check_between
from cluttergen.spec.keys import CONFIRM
from cluttergen.spec.precision import PRECISIONS
from cluttergen.spec.settings import Settings

MAX_CONFIRM = 100
USUAL_DT = (1e-30, 1e30)  # a sketch writes it as a float
_SDS = ("accel_sd", "walk_sd", "rate_sd")


def default_rate_sd(noise_sd: float, accel_sd: float) -> float:
    """Ten times the rate that builds up while the value drifts by one noise sd.

    It means the same in any unit of time, and is 0 for a value without momentum.
    """
    return float(f"{10 * noise_sd ** (1 / 3) * accel_sd ** (2 / 3):.2g}")


def defaults(spec: Settings) -> dict[str, float]:
    """The values of the keys that a tracker's spec leaves out."""
    rate_sd = default_rate_sd(max(spec.noise_sd, 0), max(spec.accel_sd or 0, 0))
    rate_sd = min(rate_sd, PRECISIONS[spec.precision].max_noise_sd)
    return {"accel_sd": 0.0, "walk_sd": 0.0, "rate_sd": rate_sd, "confirm": CONFIRM}


def check(spec: Settings) -> None:
    """Raise a CluttergenError that names the first key at fault. The defaults are filled in."""
    check_between("confirm", spec.confirm or 0, 1, MAX_CONFIRM, " readings")
    precision = PRECISIONS[spec.precision]
    if spec.usual_dt is not None:
        check_between("usual_dt", spec.usual_dt, *USUAL_DT)
    for field in _SDS:
        if value := getattr(spec, field):
            why = f" for {spec.precision}, or 0" + "; change the unit of time" * (value > 0)
            check_between(field, value, precision.min_sd, precision.max_noise_sd, why)


def motion_of(spec: Settings) -> Motion:
    """The reference's motion, with the very numbers that the C holds."""
    accel_sd, walk_sd, rate_sd = (PRECISIONS[spec.precision].round(getattr(spec, k)) for k in _SDS)
    return Motion(accel_sd, walk_sd, rate_sd, spec.confirm or CONFIRM)
