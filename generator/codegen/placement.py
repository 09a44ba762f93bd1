"""Marking each definition in the C, so that one macro can move them all into RAM.

GCC has no pragma for the section of a whole file. templates/common/preamble.c.j2 defines the marks.
"""

import re

_MARK = "PLACED "
# From the first column to a brace that opens the next line. What is INLINE goes with its caller.
_FUNCTION = re.compile(r"^(?!INLINE )\w[\w *]*\([^;{}]*\)(?=\n\{)", re.MULTILINE)
_CONSTANT = re.compile(r"^(?=const [^(\n]* = \{)|(?=\bstatic const [^(\n]* = )", re.MULTILINE)


def mark_definitions(source: str) -> str:
    """Parameters that were lined up stay so."""
    indent = "\n" + " " * len(_MARK)
    source = _CONSTANT.sub("PLACED_DATA ", source)
    return _FUNCTION.sub(lambda head: _MARK + head[0].replace("\n", indent), source)
