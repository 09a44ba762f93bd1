"""What the templates in templates/auto need: above all, the reference's constants as C."""

import zlib
from collections.abc import Callable
from typing import Any

from cluttergen.kernels.constants import Define, defines
from cluttergen.kernels.interface import REAL, Interface
from cluttergen.reference.auto import ARITHMETIC, rules
from cluttergen.reference.auto.arithmetic import Integers
from cluttergen.spec import Spec

REFUSED = 0xBAD0DE1
_SET_BY_RESTART = ("anchor", "mean", "rate", "ahead", "deviation", "misses", "agreeing", "filters")


def layout(interface: Interface) -> int:
    """It changes with anything that would give saved bytes another meaning."""
    parts = interface.precision.c_type, interface.slots("@_tracker"), interface.model_numbers
    text = repr((parts[0], [tuple(slot) for slot in parts[1]], parts[2]))
    return zlib.crc32(text.encode()) | 1 << 31  # never near 0, nor REFUSED


def _with_unit(define: Define) -> Define:
    is_fraction = isinstance(vars(rules).get(define.name), rules.Sixtyfourths)
    return define._replace(reason=f"in 64ths: {define.reason}") if is_fraction else define


def _of_arithmetic(spec: Spec, literal: Callable[[float], str]) -> list[Define]:
    a = ARITHMETIC[spec.precision]
    if not isinstance(a, Integers):
        return [
            Define("REACH", literal(a.reach), "the greatest reading or time: no sum overflows"),
            Define("TINY", literal(a.tiny), "keeps a divisor from 0"),
            Define("EPSILON", literal(a.epsilon), "the most that rounding changes a number by"),
            Define("MIN_SD", literal(a.min_sd), "its square is a normal number"),
            Define("MAX_SD", literal(a.max_sd), "its square is finite"),
        ]
    return [
        Define("ONE", f"{a.one}U", "as a fraction, and one count as an offset"),
        Define("FRACTION_BITS", f"{a.one.bit_length() - 1}U", "ONE is 2 to this power"),
        Define("TINY", f"{a.tiny}U", "keeps a divisor from 0"),
        Define("REACH", f"UINT32_C({a.reach})", "the greatest reading or time"),
        Define("LIMIT", f"UINT32_C(0x{a.limit:X})", "of a magnitude that is multiplied by ONE"),
        Define("FARTHEST", f"UINT32_C(0x{a.farthest:X})", "counts: a greater difference is cut"),
        Define("MAX_RATIO", f"{a.max_ratio}U", "of two times, which bounds the loop that divides"),
        Define("MAX_TURN", f"UINT32_C({a.max_turn})", "of an angle, in counts"),
    ]


def context(spec: Spec, interface: Interface) -> dict[str, Any]:
    """See Kernel.context."""
    arithmetic, literal = ARITHMETIC[spec.precision], interface.precision.literal
    integer = isinstance(arithmetic, Integers)

    def magnitude(value: float) -> str:
        return f"{value}U" if integer else literal(value)

    def fraction(sixtyfourths: int) -> str:
        return magnitude(arithmetic.fraction(sixtyfourths))

    def of_rule(rule: int) -> str:
        return fraction(rule) if isinstance(rule, rules.Sixtyfourths) else magnitude(rule)

    constants = defines(rules, of_rule)
    constants["The limits of the arithmetic."] = _of_arithmetic(spec, literal)
    if integer:
        for group in constants.values():
            group[:] = map(_with_unit, group)
        nothing = {"mean": "0", "sd": "UINT32_MAX", "rate": "0", "rate_sd": "UINT32_MAX"}
        nothing |= {"interval": "0U", "signal": "0U"}
    else:
        nothing = dict.fromkeys(("mean", "variance", "rate", "rate_variance", "signal"), literal(0))
        nothing |= dict.fromkeys(("variance", "rate_variance"), "MAX_SD * MAX_SD")
    if spec.range:
        nothing["mean"] = literal(spec.bounds[0])
    state = next(each for each in interface.structs if each.name == "tracker")
    return {
        "arithmetic": arithmetic,
        "bank": rules.BANK,
        "integer": integer,
        "constants": constants,
        "fraction": fraction,
        "zero": literal(0),
        "nil": magnitude(0),
        "two": magnitude(2),
        "nothing": nothing,
        "cleared": [
            (field.name, literal(0) if field.type == REAL else "0U")
            for field in state.fields
            if field.name not in ("tag", "model", *_SET_BY_RESTART)
        ],
        "layout": layout(interface),
        "refused": REFUSED,
    }
