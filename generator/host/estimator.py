"""The generated C, called from Python."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cluttergen.errors import CluttergenError
from cluttergen.host.library import Library
from cluttergen.reference import Estimate, Explanation, Status
from cluttergen.reference.vector.estimator import VectorEstimate
from cluttergen.spec import Spec
from cluttergen.spec.checks import require


class Estimator:
    """The very files that `generate` writes, built for this machine and cached.

    `flags` go to the compiler after the defaults, `-O2 -march=native`.
    """

    def __init__(self, spec: Spec, *, flags: Sequence[str] = ()) -> None:
        require(spec, tracker=False, cure="use cluttergen.Tracker")
        self.spec = spec
        self._c = Library(spec, flags)
        self._result = self._c.dtype("result")

    @property
    def lanes(self) -> str:
        """The arithmetic that the compiler chose, such as "avx2" or "scalar"."""
        return self._c.lanes_name

    def estimate(self, window: ArrayLike, densities: ArrayLike | None = None) -> Estimate | Any:
        """Estimate the value behind n readings. NaN marks one that is missing.

        With several axes the window is (n, axes), and the result is a VectorEstimate.
        """
        *numbers, status = self._estimate(self._inputs(window, densities, 1)).item()
        if self.spec.axes == 1:
            return Estimate(*numbers, status=Status(status))  # type: ignore[misc]
        mean, covariance, inliers, iterations = numbers
        arrays = np.array(mean, np.float64), np.array(covariance, np.float64)
        return VectorEstimate(*arrays, inliers, iterations, Status(status))

    def estimate_batch(
        self, windows: ArrayLike, densities: ArrayLike | None = None
    ) -> NDArray[np.void]:
        """Estimate each row of a (count, n) array, with the GIL released.

        The result has the fields mean, variance, inliers, iterations and status. A C-contiguous
        array of the spec's precision is read in place; any other is converted first. With
        several axes the array is (count, n, axes), and covariance takes the place of variance.
        """
        inputs = self._inputs(windows, densities, 2)
        results = np.zeros(len(inputs[0]), self._result)
        self._c.estimate_batch(
            self._c.default_pointer,
            *map(self._c.pointer, inputs),
            len(results),
            self._c.pointer(results, "result"),
        )
        return results

    def explain(self, window: ArrayLike, densities: ArrayLike | None = None) -> Explanation:
        """Each reading's probability of being signal, and the ELBO of the window's estimate."""
        inputs = self._inputs(window, densities, 1)
        signal, elbo = np.zeros(self.spec.n, self._c.real), np.zeros(1, self._c.real)
        self._c.explain(
            self._c.default_pointer,
            *map(self._c.pointer, inputs),
            self._c.pointer(self._estimate(inputs), "result"),
            self._c.pointer(signal),
            self._c.pointer(elbo),
        )
        return Explanation(signal.astype(np.float64), float(elbo[0]))

    def _estimate(self, inputs: list[NDArray[Any]]) -> NDArray[np.void]:
        result = np.zeros(1, self._result)
        self._c.estimate(
            self._c.default_pointer,
            *map(self._c.pointer, inputs),
            self._c.pointer(result, "result"),
        )
        return result

    def _inputs(
        self, readings: ArrayLike, densities: ArrayLike | None, dimensions: int
    ) -> list[NDArray[Any]]:
        if (self.spec.kind == "per_reading") != (densities is not None):
            raise CluttergenError('pass densities with clutter.kind = "per_reading", and only then')
        try:
            arrays = [self._c.reals(readings)]
            if densities is not None:
                arrays.append(self._c.reals(densities))
        except (TypeError, ValueError) as error:
            raise CluttergenError(f"readings must be an array of numbers: {error}") from error
        shape, one = arrays[0].shape, (self.spec.n, *[self.spec.axes] * (self.spec.axes > 1))
        if shape[dimensions - 1 :] != one:
            wanted = one if dimensions == 1 else f"(count, {', '.join(map(str, one))})"
            raise CluttergenError(
                f"the readings have shape {shape}, and this spec needs {wanted}; "
                "pad a short window with NaN"
            )
        if densities is not None and arrays[1].shape != shape[:dimensions]:
            raise CluttergenError(
                f"densities must have the readings' shape, one for each: {shape[:dimensions]}"
            )
        return arrays
