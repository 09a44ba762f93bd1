"""What the auto tracker is told, and what it keeps. The fields are those of the C's structs."""

from dataclasses import dataclass, field

from .arithmetic import Number
from .rules import BANK

CONFIRM = 3  # the default: as soon as a median of 5 follows a step


@dataclass(frozen=True)
class Sensor:
    """The model, which needs no number."""

    confirm: int = CONFIRM
    range: tuple[Number, Number] | None = None
    wraps: bool = False
    error_codes: tuple[Number, ...] = ()
    stuck_after: int = 0


@dataclass
class Filter:
    level: Number = 0  # less the anchor
    rate: Number = 0  # for each usual interval
    error: Number = 0  # a fading sum of its innovations' sizes


@dataclass
class State:
    """A miss is a reading outside the gate, which is an outlier or the start of a jump."""

    started: int = 0
    pending: int = 0  # readings that the value must still take
    misses: int = 0  # in a row
    agreeing: int = 0  # the same, if they are far and agree; or else 0
    probation: int = 0  # readings in which the last jump can still be taken back
    jump_run: int = 0  # `agreeing` at that jump
    calm: int = 0  # calm changes in a row
    sightings: int = 0  # of jumps by the least change
    flickers: int = 0  # misses of that size which were soon over
    repeats: int = 0  # of the last reading
    outliers: int = 0  # a fading count
    patience: int = 0  # learned from false runs
    anchor: Number = 0  # the last reading that was taken
    last: Number = 0  # the last reading, taken or not
    mean: Number = 0  # less the anchor
    rate: Number = 0
    ahead: Number = 0  # intervals from the anchor to the last reading
    scatter: Number = 0  # the mean size of an innovation
    least: Number = 0  # the least change seen
    step: Number = 0  # the same once it is proved to be the sensor's step, or else 0
    change: Number = 0  # from the reading before the last to the last
    deviation: Number = 0  # of the last reading from its prediction
    former: Number = 0  # the value before the last jump
    former_gate: Number = 0
    interval: Number = 0  # the usual time between readings
    waited: Number = 0  # since the last reading
    filters: list[Filter] = field(default_factory=lambda: [Filter() for _ in BANK])
