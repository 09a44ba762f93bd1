"""What every kernel's NAME_self_test() shares.

The C makes its readings from a seed, so it holds no table. Nothing may depend on the machine:
readings come from integers and one rounded sum, and the answers are rounded far more coarsely than
two NumPy builds differ.
"""

import decimal
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from cluttergen.kernels.interface import Interface
from cluttergen.reference import Status
from cluttergen.spec import Spec
from cluttergen.spec.precision import PRECISIONS

SEEDS = 64  # tried for each check
OWN_CHECK = 2  # the number of the check under the default model; 1 is that model's numbers
_DRAW_SD = 26  # of Draw.noise

# As in `verify`: the mean in posterior sd, the others relative. float64's is wider than verify's,
# so that the last digits of the reference cannot reach the digits that are written.
TOLERANCE = {"float32": PRECISIONS["float32"].bound, "float64": 1e-7}


class Draw(NamedTuple):
    """Whole numbers from one step of the C's linear congruential generator."""

    noise: int  # the difference of two numbers from 0 to 63
    sixteenth: int  # 0 to 15
    quarter: int  # 0 to 3


def draws(seed: int) -> Iterator[Draw]:
    """The very numbers that the C draws."""
    while True:
        seed = (seed * 1664525 + 1013904223) % 2**32
        yield Draw((seed >> 26) - (seed >> 20 & 63), seed >> 16 & 15, seed >> 14 & 3)


def seed_for(number: int) -> int:
    """Spreads small numbers over 32 bits."""
    return number * 0x9E3779B1 % 2**32


def with_status(history: int, status: Status) -> int:
    """A hash of every status so far, as the C keeps it."""
    return (history * 31 + status) % 2**32


def step_for_sd(sd: float) -> float:
    """The power of two that gives readings about this sd."""
    return math.ldexp(1, math.frexp(sd / _DRAW_SD * 0.7)[1])


def outward_limits(value: float, slack: float) -> tuple[float, float]:
    """value +- slack, rounded outwards to few digits."""
    # An irrational factor keeps round answers, such as 9 inliers, away from a rounding boundary.
    wide = decimal.Decimal(slack * math.sqrt(2))
    digit = decimal.Decimal(1).scaleb(wide.adjusted())
    with decimal.localcontext(decimal.Context(prec=60)):
        low = (decimal.Decimal(value) - wide).quantize(digit, decimal.ROUND_FLOOR)
        high = (decimal.Decimal(value) + wide).quantize(digit, decimal.ROUND_CEILING)
    return float(low), float(high)


def doubtful_spec(spec: Spec, clutter_sd: float, prior_sd: float, **changes: Any) -> Spec:
    """The same C with a model about 1000 that leaves readings in doubt, whatever its own does."""
    if spec.kind == "gaussian":
        changes |= {"clutter_mean": 1000, "clutter_sd": clutter_sd}
    if not spec.wraps:
        changes |= {"prior_mean": 995, "prior_sd": prior_sd}
    codes = [1005 + 2 * k for k in reversed(range(len(spec.error_codes)))]
    return spec.replace(error_codes=codes, shared_sd=0.5 if spec.shared_sd else 0, **changes)


def answers(default: Interface, test: Interface, work: str, kept: str) -> dict[str, Any]:
    """What every self-test's template needs. See Kernel.known_answers."""
    return {
        "doc": "A known-answer test for power-on. Returns 0 if it passes, 1 if @_default_model is "
        f"not what was generated, and 2 or more if an estimate is wrong. It runs {work}, and keeps "
        f"{kept} on the stack.",
        "default_model": default.model_numbers,
        "test_model": test.model_numbers,
    }
