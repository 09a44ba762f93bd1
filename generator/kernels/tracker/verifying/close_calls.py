"""Replays of the reference in which rounding takes a decision the other way, or moves a track."""

from dataclasses import dataclass, field

import numpy as np

from cluttergen.kernels.tracker.running import arithmetic_of
from cluttergen.reference.tracker.belief import Arithmetic
from cluttergen.spec import Spec

NAMES = {
    "match": "a reading on the edge of a track's reach",
    "contest": "evidence on the edge of a takeover",
    "rank": "two challengers rank alike",
    "leap": "a move on the edge of needing confirmation",
    "limit": "a variance on the edge of being too wide",
    "lost": "a track on the edge of being lost",
    "wrap": "a reading half a turn away",
    "verdict": "verdict on its threshold",
    "unstable": "a path that magnifies rounding",
}


@dataclass(frozen=True)
class Flipping(Arithmetic):
    """Numbers the decisions that are within `closeness`, and takes those in `flips` the other way.

    With an `rng`, it also disturbs each rounded number by up to what the C's rounding can.
    """

    closeness: float = 0.0  # relative
    flips: frozenset[int] = frozenset()
    rng: np.random.RandomState | None = None
    close: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        spec: Spec,
        closeness: float,
        flips: frozenset[int] = frozenset(),
        rng: np.random.RandomState | None = None,
    ) -> "Flipping":
        return cls(**vars(arithmetic_of(spec)), closeness=closeness, flips=flips, rng=rng)

    def exceeds(self, name: str, value: float, limit: float, scale: float = 1.0) -> bool:
        # Equal numbers come from clamps, which are exact in the C too. Half a turn is no clamp.
        if abs(value - limit) < self.closeness * scale and (value != limit or name == "wrap"):
            self.close.append(name)
            return (value > limit) != (len(self.close) - 1 in self.flips)
        return value > limit

    def may_exceed(self, value: float, limit: float) -> bool:
        return value > limit * (1 - self.closeness)

    def rounded(self, value: float, size: float) -> float:
        """Up to four roundings."""
        return value + size * self.margin / 8 * self.rng.uniform(-1, 1) if self.rng else value
