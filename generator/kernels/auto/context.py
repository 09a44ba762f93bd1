"""What the templates in templates/auto need: above all, the reference's constants as C."""

import zlib
from typing import Any

from cluttergen.kernels.interface import REAL, Interface
from cluttergen.reference.auto import ARITHMETIC, rules
from cluttergen.reference.auto.arithmetic import Integers
from cluttergen.spec import Spec
from cluttergen.spec.motion import MAX_CONFIRM

REFUSED = 0xBAD0DE1
_SET_BY_RESTART = ("anchor", "mean", "rate", "ahead", "deviation", "misses", "agreeing", "filters")


def layout(interface: Interface) -> int:
    """It changes with anything that would give saved bytes another meaning."""
    parts = interface.precision.c_type, interface.slots("@_tracker"), interface.model_numbers
    text = repr((parts[0], [tuple(slot) for slot in parts[1]], parts[2]))
    return zlib.crc32(text.encode()) | 1 << 31  # never near 0, nor REFUSED


def context(spec: Spec, interface: Interface) -> dict[str, Any]:
    """See Kernel.context."""
    arithmetic, literal = ARITHMETIC[spec.precision], interface.precision.literal
    integer = isinstance(arithmetic, Integers)

    def magnitude(value: float) -> str:
        return f"{value}U" if integer else literal(value)

    def fraction(sixtyfourths: int) -> str:
        return magnitude(arithmetic.fraction(sixtyfourths))

    forms = {rules.Count: "{}U".format, rules.Factor: magnitude, rules.Sixtyfourths: fraction}
    constants = [
        (name, forms[type(rule)](int(rule)), rule.reason)
        for name, rule in vars(rules).items()
        if isinstance(rule, rules.Rule) and (spec.range or name != "CHAOS")
    ]
    if isinstance(arithmetic, Integers):
        constants += [
            ("MAX_TURN", f"UINT32_C({arithmetic.max_turn})", "of an angle, in counts")
        ] * spec.wraps
        nothing = {"mean": "0", "sd": "UINT32_MAX", "rate": "0", "rate_sd": "UINT32_MAX"}
        nothing |= {"interval": "0U", "signal": "0U"}
    else:
        constants += [
            ("EPSILON", literal(arithmetic.epsilon), "the most that rounding changes a number by"),
            ("MIN_SD", literal(arithmetic.min_sd), "its square is a normal number"),
            ("MAX_SD", literal(arithmetic.max_sd), "its square is finite"),
        ]
        nothing = dict.fromkeys(("mean", "variance", "rate", "rate_variance", "signal"), literal(0))
        nothing |= dict.fromkeys(("variance", "rate_variance"), "MAX_SD * MAX_SD")
    if spec.range:
        nothing["mean"] = literal(spec.bounds[0])
    state = next(each for each in interface.structs if each.name == "tracker")
    return {
        "rule": rules,
        "arithmetic": arithmetic,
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
        "max_confirm": MAX_CONFIRM,
    }
