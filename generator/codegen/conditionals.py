"""Settling the preprocessor's tests ahead of time, so that a reader sees only what is built."""

import re
from collections.abc import Collection
from dataclasses import dataclass

_DIRECTIVE = re.compile(r"#(\w+) ?(.*)")
_COMPARISON = re.compile(r"\(?(\w+) (>|==) (\d+)U\)?")
_DEFINED = re.compile(r"(!?)defined\((\w+)\)")
# What is left of an `else` whose `if` was ruled out.
_BARE_BLOCK = re.compile(r"(?<=[;}]\n)( +)\{\n((?:\1 .*\n|#.*\n)+)\1}\n")


@dataclass
class _Block:
    """An open `#if`."""

    settled: bool  # if not, its directives stay
    kept: bool  # the present branch


def settle(source: str, macros: Collection[str]) -> str:
    """The source without the branches that these macros rule out.

    Only the source may define them. One that it defines within a test that stays is left to the
    compiler from there on.
    """
    values: dict[str, str | None] = dict.fromkeys(macros)
    blocks: list[_Block] = []
    lines = []
    for line in source.splitlines(keepends=True):
        directive = _DIRECTIVE.match(line)
        word, rest = directive.groups() if directive else ("", "")
        structural = False
        if word in ("if", "ifdef", "ifndef"):
            test = {"if": rest, "ifdef": f"defined({rest})", "ifndef": f"!defined({rest})"}[word]
            outcome = _outcome(test, values)
            blocks.append(_Block(isinstance(outcome, bool), outcome is not False))
            if isinstance(outcome, str) and outcome != test:
                line = f"#if {outcome}\n"
            structural = blocks[-1].settled
        elif word in ("elif", "else") and blocks[-1].settled:
            assert word == "else", f"cannot settle {line}"
            blocks[-1].kept, structural = not blocks[-1].kept, True
        elif word == "endif":
            structural = blocks.pop().settled
        if structural or not all(block.kept for block in blocks):
            continue
        if word == "define" and (words := rest.split())[0] in values:
            values[words[0]] = "".join(words[1:2])
            if not all(block.settled for block in blocks):
                del values[words[0]]
        lines.append(line)
    source = _BARE_BLOCK.sub(lambda m: re.sub(r"(?m)^    ", "", m[2]), "".join(lines))
    return re.sub(r"\n{3,}", "\n\n", source)


def _outcome(test: str, values: dict[str, str | None]) -> bool | str:
    """Of terms joined by && or by ||. If it depends on the compiler, the terms that still do."""
    if " || " in test and " && " in test:
        return test
    joint, decisive = (" || ", True) if " || " in test else (" && ", False)
    outcomes = {term: _term(term, values) for term in test.split(joint)}
    if decisive in outcomes.values():
        return decisive
    return joint.join(term for term, known in outcomes.items() if known is None) or not decisive


def _term(term: str, values: dict[str, str | None]) -> bool | None:
    if (match := _DEFINED.fullmatch(term)) and match[2] in values:
        return (values[match[2]] is None) == bool(match[1])
    if (match := _COMPARISON.fullmatch(term)) and match[1] in values:
        value, limit = int((values[match[1]] or "0").rstrip("U")), int(match[3])
        return value > limit if match[2] == ">" else value == limit
    return None
