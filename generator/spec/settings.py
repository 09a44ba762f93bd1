"""A spec's fields, and the numbers that the C and the reference take from them."""

from dataclasses import dataclass
from typing import Any

from cluttergen.errors import CluttergenError
from cluttergen.reference import Model, Solver
from cluttergen.reference.auto import ARITHMETIC
from cluttergen.reference.model import ClutterKind, NearTerm
from cluttergen.reference.window.estimator import Start
from cluttergen.spec.precision import PRECISIONS

_UNBOUNDED = 1e12  # with no range, a reading this many noise sd from 0 is missing


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The fields of a Spec, before any check.

    With several axes, a field marked `| Any` is as it was given: one entry for all axes, or a tuple
    with one for each. Read those through Spec.per_axis, where they have their plain types.
    """

    name: str = "sensor"
    n: int = 20
    precision: str = "float32"
    noise_sd: float | Any = None
    range: tuple[float, float] | Any | None = None
    error_codes: tuple[float, ...] = ()
    weight: float | Any = None
    kind: ClutterKind = "uniform"
    clutter_mean: float | Any | None = None
    clutter_sd: float | Any | None = None
    prior_mean: float | Any = None
    prior_sd: float | Any = None
    start: Start = Solver.start
    refine: bool = Solver.refine
    max_iterations: int = Solver.max_iterations
    tolerance: float = Solver.tolerance
    simd: str = "auto"
    near: tuple[NearTerm, ...] = ()
    shared_sd: float | Any = 0.0
    stuck_after: int = 0
    # [motion]: all None for a window, and all filled in for a tracker, whose n is 1.
    accel_sd: float | Any | None = None
    walk_sd: float | Any | None = None
    rate_sd: float | Any | None = None
    confirm: int | None = None
    axes: int = 1
    wraps: bool = False
    core: str | None = None
    auto: bool = False  # then noise_sd, weight and the prior are None
    # Optional in [motion]. They say what its numbers are for, and change no estimate.
    time_unit: str | None = None
    usual_dt: float | None = None

    @property
    def is_tracker(self) -> bool:
        """Whether the spec has a [motion] table, or [auto]."""
        motion = self.accel_sd, self.walk_sd, self.rate_sd, self.confirm
        return any(value is not None for value in (*motion, self.time_unit, self.usual_dt))

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest reading that is not missing, as the C holds them."""
        if not self.auto:
            return self.model().low, self.model().high
        reach = ARITHMETIC[self.precision].reach
        low, high = map(PRECISIONS[self.precision].round, self.range or (-reach, reach))
        return low, high

    def model(self) -> Model:
        """The reference's model, with the very numbers that the C holds."""
        if self.auto:
            raise CluttergenError("[auto] learns its model as it goes; give a spec with numbers")
        if self.axes > 1:
            raise CluttergenError(
                f"sensor.axes is {self.axes}, and this needs a spec with one axis; "
                "in Python, take each of spec.per_axis"
            )
        precision = PRECISIONS[self.precision]
        held = precision.round
        reach = min(_UNBOUNDED * self.noise_sd, precision.max_magnitude)
        low, high = self.range or (-reach, reach)
        return Model(
            noise_sd=held(self.noise_sd),
            weight=held(self.weight),
            prior_mean=held(self.prior_mean),
            prior_sd=held(self.prior_sd),
            kind=self.kind,
            low=held(low),
            high=held(high),
            clutter_mean=held(self.clutter_mean or 0.0),
            clutter_sd=held(self.clutter_sd or 1.0),
            error_codes=tuple(map(held, self.error_codes)),
            near=tuple(NearTerm(*map(held, term)) for term in self.near),
            shared_sd=held(self.shared_sd),
            stuck_after=self.stuck_after,
            wraps=self.wraps,
        )

    def solver(self) -> Solver:
        """The reference's solver, with the tolerance that the C uses."""
        precision = PRECISIONS[self.precision]
        tolerance = self.tolerance and max(self.tolerance, precision.min_tolerance)
        return Solver(self.start, self.refine, self.max_iterations, precision.round(tolerance))
