"""A window's reference, in one form for any number of axes.

`verify`, the self-test and `report` go through this, so that they serve both window kernels.
"""

import functools
from dataclasses import replace

import numpy as np

from cluttergen import reference
from cluttergen.reference import Explanation, Gaussian, Status
from cluttergen.reference.choices import EXACT, Choices
from cluttergen.reference.model import Array
from cluttergen.reference.vector import estimator, explanation, model
from cluttergen.reference.vector.estimator import VectorEstimate
from cluttergen.reference.window.stream import Ring
from cluttergen.spec import Spec


class Sensor:
    """Readings are (count, axes) here, and means (axes,), even where there is one axis."""

    def __init__(self, spec: Spec) -> None:
        self.spec, self.axes = spec, spec.axes
        self.models = [axis.model() for axis in spec.per_axis]
        self.noise_sd = self.column("noise_sd")
        self.turn = self.models[0].turn
        self.is_usable = functools.partial(model.usable, self.models)
        self._solver = spec.solver()

    def column(self, field: str) -> Array:
        """One field of each axis's model."""
        return model.column(self.models, field)

    def slots(self, field: str) -> list[str]:
        """The C's name for a field on each axis."""
        return [f"{field}[{k}]" for k in range(self.axes)] if self.axes > 1 else [field]

    def ring(self) -> Ring:
        """An empty stream."""
        shape = self.spec.n, self.axes
        return Ring(self.models[0], shape, self.is_usable)

    def estimate(
        self,
        readings: Array,
        densities: Array | None,
        choices: Choices = EXACT,
        stuck: bool = False,
    ) -> VectorEstimate:
        """The reference's answer. `stuck` says that the readings are those of a stuck stream."""
        if self.axes > 1:
            found = estimator.estimate(self.models, readings, self._solver, densities, choices)
        else:
            e = reference.estimate(
                self.models[0], readings.ravel(), self._solver, densities, choices
            )
            mean, variance = np.array([e.mean]), np.array([[e.variance]])
            found = VectorEstimate(mean, variance, e.inliers, e.iterations, e.status, e.trace)
        stuck = stuck and found.status != Status.NO_DATA
        return replace(found, status=Status.STUCK) if stuck else found

    def explain(self, readings: Array, densities: Array | None, q: VectorEstimate) -> Explanation:
        if self.axes > 1:
            return explanation.explain(self.models, readings, q.mean, q.covariance, densities)
        one = Gaussian(q.mean.item(), q.covariance.item())
        return reference.explain(self.models[0], readings.ravel(), one, densities)

    def simulate(self, count: int, rng: np.random.Generator) -> Array:
        """That many windows from the spec's own model."""
        if self.axes > 1:
            return model.simulate(self.models, self.spec.n, count, rng)[1]
        return reference.simulate(self.models[0], self.spec.n, count, rng)[1][..., None]

    def result(self, numbers: Array) -> VectorEstimate:
        """From the numbers of the C's struct."""
        mean, covariance = numbers[: self.axes], numbers[self.axes : -3].reshape(self.axes, -1)
        inliers, iterations, status = numbers[-3:].tolist()
        return VectorEstimate(mean, covariance, inliers, int(iterations), Status(int(status)))


sensor_of = functools.lru_cache(maxsize=256)(Sensor)
