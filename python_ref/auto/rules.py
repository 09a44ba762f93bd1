"""Every constant of the auto tracker, with its reason. The C gets both from here.

None has a unit. Each multiplier is a small whole number and each divisor a power of two, so that
the integer version needs no division. docs/auto.md says how they were chosen.
"""

from typing import NamedTuple, Self


class Rule(int):
    """A number that carries its reason."""

    reason: str

    def __new__(cls, value: int, reason: str) -> Self:
        rule = super().__new__(cls, value)
        rule.reason = reason
        return rule


class Count(Rule):
    """Of readings, or of a counter's units."""


class Factor(Rule):
    """Multiplies or divides a distance or a time."""


class Sixtyfourths(Rule):
    """A fraction."""


class Gains(NamedTuple):
    """Of an alpha-beta filter, in 64ths. With no beta it is an exponential average."""

    alpha: int
    beta: int
    suits: str


BANK = (
    Gains(8, 0, "a value at rest"),
    Gains(12, 1, "a slow drift"),
    Gains(24, 8, "a smooth curve"),
    Gains(40, 0, "wander and small steps"),
    Gains(64, 32, "fast movement with little noise"),
)

# The filters.
ERROR_MEMORY = Factor(32, "readings over which the filters are compared")
HEAD_START = Factor(32, "1/this off the slowest's error, or luck would unseat it")
MARGIN = Factor(8, "a filter within 1/this of the best shares the estimate")

# The gate.
SCATTER_MEMORY = Factor(8, "readings in the scatter: few, as movement is bursty")
GATE = Factor(6, "in scatters, about 5 sd: real noise has long tails")
GATE_HALF_STEPS = Factor(5, "lets a change of two of the sensor's steps in")
NEAR = Factor(2, "in gates: a miss this near may be noise that has grown")
NEAR_GROWTH = Factor(128, "so it adds 1/this of the gate to the scatter")

# The sensor's step.
SIGHTINGS = Count(3, "jumps of one step that prove it: on and off make only 2")
STEP_CREEP = Factor(16, "it may rise by 1/this, so one tiny change is outgrown")
FLAT = Count(128, "repeats after which the step is forgotten")

# Readings that agree far better than the scatter.
CALM_RATIO = Factor(8, "a change under 1/this of the scatter is calm")
CALM = Count(4, "calm changes in a row, which noise gives under once in 10,000")
SETTLED = Count(8, "repeats after which the estimate is that very reading")

# Jumps.
AGREEMENT = Factor(16, "misses agree within a gate and 1/this of their distance")
LEAD = Factor(4, "looser misses must be 1/this nearer each other than the estimate")
OVERDUE = Count(2, "further misses after which even scattered ones are followed")
PROBATION = Count(6, "readings after a jump in which it can be taken back")
RETURN_GATES = Factor(4, "by a reading within this many gates of the old value")
RETURN_RATIO = Factor(4, "and this many times nearer to it than to the new")
PER_GATE = Sixtyfourths(round(64 / GATE), "the scatter that the old gate then stands for")

# What false runs teach.
MAX_EXTRA = Count(5, "readings that they may add to confirm: 12 always suffice")
PATIENCE_UNIT = Count(2048, "one extra reading; patience falls by 1 a reading")
PATIENCE_GAIN = Count(3072, "for each false run: over one unit, so that it lasts")
OUTLIER_UNIT = Count(512, "one outlier in the count of recent ones")
OUTLIER_MEMORY = Count(128, "readings in that count")
OUTLIERS_PER_EXTRA = Count(4096, "each 8 make chance runs a reading longer")
JUMP_COST = Count(2048, "a real jump cancels 4: the next miss may be one too")

# Time.
INTERVAL_MEMORY = Factor(8, "readings in the usual interval")
LONGEST = Factor(8, "intervals that one gap counts for in it, at most")
COAST = Sixtyfourths(4 * 64, "intervals for which a rate is trusted")
STALE = Factor(4, "intervals with no reading that end OK")
SILENCE = Factor(16, "and that end the estimate")
GAP = Sixtyfourths(8 * 64, "intervals after which any value may follow")

# The verdict and the variance.
PENDING = Count(2, "readings that a new value must take before it is OK")
FAR = Factor(3, "in gates: only a miss this far can leave the status OK")
TRUSTED = Count(1280, "and only with 2.5 recent outliers, or 2% of readings")
CHAOS = Factor(8, "a scatter over 1/this of the range is no signal")
SLOWEST_SD = Sixtyfourths(22, "the slowest filter's sd in scatters")
SD_PER_FILTER = Sixtyfourths(10, "each next one's is more: about root alpha")
STEP_SD = Factor(4, "rounding to a step has an sd of about 1/this of it")
