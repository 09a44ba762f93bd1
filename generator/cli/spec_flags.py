"""A flag for each key of the spec."""

import argparse
from itertools import takewhile
from pathlib import Path
from typing import Any

from cluttergen.cli.options import StoreLast
from cluttergen.errors import CluttergenError
from cluttergen.spec.key import Key
from cluttergen.spec.keys import BY_FIELD, KEYS

_FLAGGED = [key for key in KEYS if key.type != "terms"]
_FORMS: dict[str, dict[str, Any]] = {
    "text": {},
    "integer": {"type": int, "metavar": "N"},
    "number": {"type": float, "metavar": "X"},
    "boolean": {"action": argparse.BooleanOptionalAction},
    "numbers": {"type": float, "nargs": "*", "action": "extend", "metavar": "X"},
}


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


class _PerAxis(StoreLast):
    """One entry, or one for each axis. A word that follows the numbers is the SPEC argument."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        entries: list[Any] = [float(word) for word in takewhile(_is_number, values)]
        if not entries:
            raise argparse.ArgumentError(self, f"{values[0]!r} is not a number")
        for word in values[len(entries) :]:
            if namespace.spec is not None:
                raise argparse.ArgumentError(self, f"{word!r} is not a number")
            namespace.spec = namespace.spec_after_numbers = Path(word)
            parser.set_defaults(spec=namespace.spec)  # or argparse resets it on finding no SPEC
        if BY_FIELD[self.dest].type == "pair":
            if len(entries) % 2:
                raise argparse.ArgumentError(self, "give LOW HIGH, or LOW HIGH for each axis")
            entries = [entries[k : k + 2] for k in range(0, len(entries), 2)]
        super().__call__(parser, namespace, entries if entries[1:] else entries[0], option_string)


def _form(key: Key) -> dict[str, Any]:
    if key.per_axis:
        metavar = "LOW HIGH" if key.type == "pair" else "X"
        return {"action": _PerAxis, "nargs": "+", "metavar": metavar}
    if len(key.choices) > 5:  # too many for the usage line
        return {"metavar": "NAME"}
    return {"choices": key.choices} if key.choices else _FORMS[key.type]


def add_spec_flags(parser: argparse.ArgumentParser) -> None:
    """For a command whose optional SPEC argument is `args.spec`."""
    settings = parser.add_argument_group(
        "the spec", "With --axes, an sd, a mean or a range takes one entry, or one for each axis."
    )
    for key in _FLAGGED:
        settings.add_argument(key.flag, help=key.help, **_form(key))


def overrides(args: argparse.Namespace) -> dict[str, Any]:
    """For `load_spec`."""
    if (first := getattr(args, "spec_after_numbers", args.spec)) != args.spec:
        raise CluttergenError(f"both {first} and {args.spec} were given as SPEC; give one")
    return {key.field: getattr(args, key.field) for key in _FLAGGED}
