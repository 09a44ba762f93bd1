"""Every constant of the auto tracker, with its reason. The C gets both from here.

None has a unit. Each multiplier is a small whole number and each divisor a power of two, so that
the integer version needs no division. docs/auto.md says how they were chosen.
"""

from typing import NamedTuple

from ..rule import Count, Heading, Rule


class Factor(Rule, int):
    """Multiplies or divides a distance or a time."""


class Sixtyfourths(Rule, int):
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

_FILTERS = Heading("The filters.")
ERROR_MEMORY = Factor(32, "readings over which the filters are compared")
HEAD_START = Factor(32, "1/this comes off the slowest one's error, or luck would unseat it")
MARGIN = Factor(8, "a filter within 1/this of the least error shares the estimate")

_GATE = Heading("The gate.")
SCATTER_MEMORY = Factor(8, "readings in the scatter: few, as movement comes in bursts")
GATE = Factor(6, "in scatters, so about 5 sd: real noise has long tails")
GATE_HALF_STEPS = Factor(5, "the gate lets in a change of two of the sensor's steps")
NEAR = Factor(2, "in gates: a miss this near may be noise that has grown")
NEAR_GROWTH = Factor(128, "a near miss adds 1/this of the gate to the scatter")

_STEP = Heading("The sensor's step.")
SIGHTINGS = Count(3, "jumps by the least change that prove it a step: on and off are 2")
FLICKERS = Count(2, "returns from a miss of a step or two, after which such a miss is OK")
STEP_CREEP = Factor(16, "the step may rise by 1/this, to outgrow one tiny change")
FLAT = Count(128, "repeats after which the step is forgotten")

_CALM = Heading("Readings that agree far better than the scatter.")
CALM_RATIO = Factor(8, "a change under 1/this of the scatter is calm")
CALM = Count(4, "calm changes in a row that reset the scatter: too many for chance")
SETTLED = Count(8, "repeats after which the estimate is that very reading")
COARSE = Factor(2, "a sensor is coarse if its scatter is under 1/this of its step")
SETTLED_COARSE = Count(2, "repeats that settle a coarse one, as they do a median of 5")

_JUMPS = Heading("Jumps.")
AGREEMENT = Factor(16, "misses agree within a gate and 1/this of their distance")
LEAD = Factor(4, "they roughly agree if 1/this nearer each other than the estimate")
OVERDUE = Count(2, "further misses after which even scattered ones are followed")
PROBATION = Count(6, "readings after a jump in which it can be taken back")
RETURN_GATES = Factor(4, "a reading is back within this many gates of the old value")
RETURN_RATIO = Factor(4, "it must also be this many times nearer to that than to the new")
PER_GATE = Sixtyfourths(round(64 / GATE), "1 / GATE, to get a scatter back from a gate")

_FALSE_RUNS = Heading("What false runs teach.")
MAX_EXTRA = Count(5, "the most that is learned on top of confirm, so nothing locks up")
PATIENCE_UNIT = Count(2048, "patience for one extra reading; it falls by 1 a reading")
PATIENCE_GAIN = Count(3072, "for each false run: over one unit, so that it lasts")
OUTLIER_UNIT = Count(512, "one outlier in the count of recent ones")
OUTLIER_MEMORY = Count(128, "readings in the count of recent outliers")
OUTLIERS_PER_EXTRA = Count(8 * OUTLIER_UNIT, "each 8 outliers make chance runs a reading longer")
JUMP_COST = Count(4 * OUTLIER_UNIT, "a real jump cancels 4 outliers: the next miss may be one too")

_TIME = Heading("Time.")
INTERVAL_MEMORY = Factor(8, "readings in the usual interval")
LONGEST = Factor(8, "intervals that one gap can count for in learning it")
COAST = Sixtyfourths(4 * 64, "intervals for which a rate is trusted")
GAP = Sixtyfourths(8 * 64, "intervals between readings after which any value may follow")
STALE = Factor(4, "intervals with no reading after which the status is NO_DATA")
SILENCE = Factor(16, "intervals with no reading after which there is no estimate")

_VERDICT = Heading("The verdict and the variance.")
PENDING = Count(2, "readings that a new value must take before it is OK")
NOISELESS = Count(4, "the same with no scatter at all, as noise can repeat by chance")
TRUSTED = Count(5 * OUTLIER_UNIT // 2, "recent outliers before a miss can be OK: 2% of readings")
CHAOS = Factor(8, "a scatter over 1/this of the range is no signal")
SLOWEST_SD = Sixtyfourths(22, "the slowest filter's sd in scatters, about root alpha")
SD_PER_FILTER = Sixtyfourths(10, "what each quicker filter adds to that")
STEP_SD = Factor(4, "rounding to a step has an sd of about 1/this of it")
