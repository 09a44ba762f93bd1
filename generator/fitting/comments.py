"""Putting what was found beside the keys of a spec file."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import tomlkit
from tomlkit.items import AoT, Table

from cluttergen.spec import Spec

_WIDTH = 94
_LEFT_TO_DEFAULTS = ("prior", "solver")  # so that the prior follows an edited range

Comments = Mapping[str, Sequence[str]]  # by the name of a key, without its table


def _add_comments(container: Any, texts: Iterable[str]) -> None:
    """Names from a log stay inside the comment: no line ends, and nothing that TOML forbids."""
    for text in texts:
        printable = "".join(c if c.isprintable() else "?" for c in text)
        for line in textwrap.wrap(printable, _WIDTH, break_on_hyphens=False):
            container.add(tomlkit.comment(line))


def _commented_terms(terms: AoT, texts: Sequence[str]) -> AoT:
    tables = tomlkit.aot()
    for term, text in zip(terms.unwrap(), texts, strict=True):
        table = tomlkit.table()
        _add_comments(table, [text])
        table.update(term)
        tables.append(table)
    return tables


def _commented_table(name: str, keys: Table, comments: Comments) -> Table:
    table = tomlkit.table()
    for key, value in keys.items():
        if isinstance(value, AoT):
            *each, cost = comments[key]
            _add_comments(table.add(tomlkit.nl()), [cost])
            table.add(key, _commented_terms(value, each))
            continue
        _add_comments(table, comments.get(key, ()))
        table.add(key, value)
        if (name, key) == ("sensor", "range") and "error_codes" not in keys:
            _add_comments(table, comments.get("error_codes", ()))  # those that are only suggested
    return table


def commented_toml(spec: Spec, heading: Sequence[str], comments: Comments) -> str:
    """The spec under a heading, with each key's comments above it.

    Near terms have one each, and a last one for them all.
    """
    document = tomlkit.document()
    _add_comments(document, heading)
    document.add(tomlkit.nl())
    for key, value in spec.to_document().items():
        if not isinstance(value, Table):
            _add_comments(document, comments.get(key, ()))
            document[key] = value
        elif key not in _LEFT_TO_DEFAULTS:
            document[key] = _commented_table(key, value, comments)
    return document.as_string()
