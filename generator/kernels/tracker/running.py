"""What `verify`, `report` and the self-test share: the reference for a spec, and calls of the C."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from cluttergen.kernels.script import Script, Variable
from cluttergen.reference.model import Array
from cluttergen.reference.tracker import Axis, TrackEstimate, VectorTrackEstimate
from cluttergen.reference.tracker.belief import Arithmetic
from cluttergen.spec import Spec
from cluttergen.spec.motion import motion_of
from cluttergen.spec.precision import PRECISIONS

_RATE_HEADROOM = 1e3  # a rate's sd may grow this far past the greatest that a model can give
MARGIN_ROUNDINGS = 32  # that are added to a variance, so that it cannot cancel to 0


def variables(spec: Spec, ram: int | None) -> Mapping[str, Variable]:
    """See Kernel.variables. A small core has no flash to spare for reading a tracker's fields."""
    return {
        "model": Variable("@_model"),
        "tracker": Variable("@_tracker", opaque=ram is not None and ram <= 4096),
        "result": Variable("@_result"),
        "reading": Variable("@_real", spec.axes),
    }


def arithmetic_of(spec: Spec) -> Arithmetic:
    """The limits of the spec's precision."""
    precision = PRECISIONS[spec.precision]
    real = np.finfo(precision.dtype)
    eps = float(real.eps)
    max_rate_sd = _RATE_HEADROOM * precision.max_noise_sd
    return Arithmetic(max_rate_sd, MARGIN_ROUNDINGS * eps, float(real.max), eps / math.sqrt(12))


def axes_of(spec: Spec) -> list[Axis]:
    """The reference's axes, with the very numbers that the C holds."""
    return [Axis(axis.model(), motion_of(axis)) for axis in spec.per_axis]


def natural_step(spec: Spec) -> float:
    """A power of two: a time in which the value moves by a good part of the noise sd."""
    pace = 0.0
    for axis in axes_of(spec):
        motion, sd = axis.motion, axis.model.noise_sd
        turning, wandering = (motion.accel_sd / sd) ** (2 / 3), min(motion.walk_sd / sd, 1e150) ** 2
        pace = max(pace, motion.rate_sd / sd, 4 * turning, 4 * wandering)
    exponent = math.frexp(1 / pace)[1] - 1 if pace else 0
    limit = 100 if spec.precision == "float32" else 900
    return math.ldexp(1, min(max(exponent, -limit), limit))


def middle(axis: Axis) -> float:
    """The prior's mean, or if that is out of range, the middle of the range."""
    model = axis.model
    inside = model.low < model.prior_mean < model.high
    return model.prior_mean if inside else model.low / 2 + model.high / 2


def call_update(
    script: Script, spec: Spec, x: Sequence[float], dt: float, density: float = 1.0
) -> int:
    """Update the probe's tracker. Returns the place of the status."""
    if spec.axes > 1:
        script.set("reading", x)
    inputs = [density, dt] if spec.kind == "per_reading" else [dt]
    reading = "reading" if spec.axes > 1 else x[0]
    return script.call("tracker_update", "tracker", reading, *inputs, "result")


def flat(estimate: TrackEstimate | VectorTrackEstimate) -> list[float]:
    """The numbers of a result, in the C's order."""
    if isinstance(estimate, TrackEstimate):
        return list(estimate)
    return [float(number) for part in estimate for number in np.ravel(part)]


def split(results: Array, axes: int) -> list[Array]:
    """Rows of flat results, as the mean, covariance, rate, rate variance, signal and status."""
    return np.split(results, np.cumsum([axes, axes * axes, axes, axes, 1]), axis=1)


def error_units(results: Array, spec: Spec) -> tuple[Array, Array]:
    """For rows of flat results: what errors are measured in, and what rounding them may add."""
    real = np.finfo(PRECISIONS[spec.precision].dtype)
    mean, covariance, rate, rate_variance, signal, _ = split(results, spec.axes)
    sd = np.sqrt(covariance[:, :: spec.axes + 1])
    products = (sd[:, :, None] * sd[:, None, :]).reshape(covariance.shape)
    rate_variance = rate_variance + float(real.tiny) / float(real.eps)  # it may underflow
    ones = np.ones_like(signal)
    units = np.hstack([sd, products, np.sqrt(rate_variance), rate_variance, ones, ones])
    size = np.abs(mean) + (2 * max(map(abs, spec.range or ())) if spec.wraps else 0)
    sizes = [size, 0 * covariance, 8 * np.abs(rate), 0 * rate, 0 * ones, 0 * ones]
    return units, float(real.eps) * np.hstack(sizes)
