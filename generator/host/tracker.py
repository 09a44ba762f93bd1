"""A tracker's generated C, called from Python."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cluttergen.errors import CluttergenError
from cluttergen.host import counts
from cluttergen.host.library import Library
from cluttergen.kernels import kernel_for
from cluttergen.kernels.kernel import Kernel
from cluttergen.reference import Status
from cluttergen.reference.tracker import TrackEstimate, VectorTrackEstimate
from cluttergen.spec import Spec
from cluttergen.spec.checks import require

_PROTOTYPE = """void @_loop(@_tracker *tracker, const @_real *readings, const @_real *densities,
    const @_real *dt, size_t dt_stride, size_t count, @_result *results)"""
_LOOP = """{prototype};
{prototype}
{{
    (void)densities;
    for (size_t i = 0; i < count; i++) {{
        (void)@_tracker_update(tracker, {reading}, {density}dt[i * dt_stride], &results[i]);
    }}
}}"""


class Tracker:
    """The very files that `generate` writes, built for this machine and cached, and one state.

    With no spec it is an auto tracker. `flags` go to the compiler after the defaults,
    `-O2 -march=native`. Like the C's, the state must not be used by two threads at once.
    """

    def __init__(self, spec: Spec | None = None, *, flags: Sequence[str] = ()) -> None:
        spec = spec or Spec(auto=True)
        require(spec, tracker=True, cure="use cluttergen.Estimator")
        self.spec = spec
        density = "densities[i], " * (spec.kind == "per_reading")
        reading = "&readings[i * $_AXES]" if spec.axes > 1 else "readings[i]"
        loop = _LOOP.format(prototype=_PROTOTYPE, reading=reading, density=density)
        self._c = Library(spec, flags, loop, _PROTOTYPE + ";")
        self._result = self._c.dtype("result")
        self._layout = _layout(kernel_for(spec))
        self._state = self._c.new("tracker")
        self._model = self._c.default_pointer
        self._c.tracker_init(self._state, self._model)

    def update(self, reading: ArrayLike, dt: float = 1.0, density: float | None = None) -> Any:
        """Take a reading, `dt` after the one before. NaN marks one that is missing.

        Returns a TrackEstimate, or with several axes a VectorTrackEstimate.
        """
        densities = None if density is None else [density]
        return _estimate(self.update_batch(self._numbers("reading", reading)[None], dt, densities))

    def update_batch(
        self, readings: ArrayLike, dt: ArrayLike = 1.0, densities: ArrayLike | None = None
    ) -> NDArray[np.void]:
        """Take each reading in turn, with the GIL released. `dt` is one number, or one for each.

        The result has the fields mean, variance, rate, rate_variance, signal and status. With
        several axes, a reading is a row, and `covariance` takes the place of `variance`.
        """
        if (self.spec.kind == "per_reading") != (densities is not None):
            raise CluttergenError('pass densities with clutter.kind = "per_reading", and only then')
        x, steps = self._numbers("readings", readings), self._numbers("dt", dt)
        row = (self.spec.axes,) * (self.spec.axes > 1)
        if x.ndim == 0 or x.shape[1:] != row:
            wanted = f"(count, {self.spec.axes})" if row else "(count,)"
            raise CluttergenError(
                f"the readings have shape {x.shape}, and this spec needs {wanted}"
            )
        p_c = x if densities is None else self._numbers("densities", densities)
        if densities is not None and p_c.shape != (len(x),):
            raise CluttergenError(f"densities must have a number for each of {len(x)} readings")
        if steps.shape not in ((len(x),), ()):
            raise CluttergenError(f"dt must be one number, or one for each of {len(x)} readings")
        results = np.empty(len(x), self._result)
        inputs = map(self._c.pointer, (x, p_c, steps.reshape(-1)))
        self._c.loop(self._state, *inputs, steps.ndim, len(x), self._c.pointer(results, "result"))
        return self._usual(results)

    def predict(self, dt: float) -> Any:
        """The estimate `dt` after the last update. It changes nothing."""
        if (step := self._numbers("dt", dt)).ndim:
            raise CluttergenError("dt must be one number")
        result = np.empty(1, self._result)
        self._c.tracker_predict(self._state, step.item(), self._c.pointer(result, "result"))
        return _estimate(self._usual(result))

    def reset(self) -> None:
        """Forget every reading."""
        self._c.tracker_reset(self._state)

    def retune(self, spec: Spec) -> None:
        """Start again with another spec's numbers, without compiling.

        It must have the same precision, axes and kind of clutter, and turn on the same options.
        """
        if _layout(kernel := kernel_for(spec)) != self._layout:
            raise CluttergenError("this spec needs other C; make a new Tracker for it")
        self.spec = spec
        self._model = self._c.new("model", dict(kernel.interface.defaults))
        self._c.tracker_init(self._state, self._model)

    def _usual(self, results: NDArray[np.void]) -> NDArray[np.void]:
        return counts.usual_fields(results) if self.spec.precision == "int32" else results

    def _numbers(self, name: str, values: ArrayLike) -> NDArray[Any]:
        try:
            if self.spec.precision == "int32":
                return counts.to_counts(name, values)
            return self._c.reals(values)
        except (TypeError, ValueError, OverflowError) as error:
            raise CluttergenError(f"{name} must be made of numbers: {error}") from error


def _layout(kernel: Kernel) -> tuple[object, ...]:
    """What the C's text depends on, but for its name and its default model."""
    spec = kernel.spec
    return type(kernel), spec.precision, spec.kind, spec.wraps, kernel.interface.slots("@_model")


def _estimate(results: NDArray[np.void]) -> TrackEstimate | VectorTrackEstimate:
    *numbers, signal, status = results.item()
    if isinstance(numbers[0], float):
        return TrackEstimate._make([*numbers, signal, Status(status)])
    arrays = (np.array(array, np.float64) for array in numbers)
    return VectorTrackEstimate._make([*arrays, signal, Status(status)])
