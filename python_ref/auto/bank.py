"""Fixed-gain filters side by side. The estimate is a blend of those that have predicted best."""

from . import rules
from .arithmetic import Arithmetic, Number
from .state import State


def correct(t: State, a: Arithmetic, moved: Number, clip: Number) -> None:
    """Give each filter a reading that is `moved` from the anchor, and is the next anchor."""
    for f, gains in zip(t.filters, rules.BANK, strict=True):
        innovation = a.limited(moved - a.limited(f.level) - a.times(f.rate, t.ahead))
        size, alpha = abs(innovation), a.fraction(gains.alpha)
        if gains is rules.BANK[0]:  # clipped, it settles on the median and not the mean
            size -= a.divided(size, rules.HEAD_START)
            f.level = a.times(max(-clip, min(innovation, clip)), alpha) - innovation
        else:
            f.level = a.times(innovation, alpha - a.one)
        f.error += size - a.divided(f.error, rules.ERROR_MEMORY)
        f.rate = a.limited(f.rate) + a.times(innovation, a.fraction(gains.beta))


def blend(t: State, a: Arithmetic) -> None:
    """A filter's weight falls in a line from the best error to none at the margin."""
    best = min(f.error for f in t.filters)
    cutoff = best + a.divided(best, rules.MARGIN) + a.tiny
    weights = [max(cutoff - f.error, 0) for f in t.filters]
    shares = a.shares(weights)
    t.mean = sum(a.times(f.level, share) for f, share in zip(t.filters, shares, strict=True))
    t.rate = sum(a.times(f.rate, share) for f, share in zip(t.filters, shares, strict=True))


def best(t: State) -> int:
    """The index of the filter with the least error; of equals, the quickest."""
    return min(reversed(range(len(t.filters))), key=lambda k: t.filters[k].error)
