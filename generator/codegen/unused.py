"""Leaving out the macros that a module does not use.

The files that several kernels or specs share define all that any of them needs.
"""

import re
from collections import Counter

_COMMENT = r"/\*[\s\S]*?\*/"
_DEFINITION = re.compile(r"^#define (\w+)(?:.*\\\n)*.*\n", re.MULTILINE)
# Comments, and tests of the preprocessor with nothing in any branch.
_NOTHING = re.compile(rf"{_COMMENT}\n|#if.*\n(?:#el.*\n)*#endif\n")


def without_unused_macros(source: str) -> str:
    """If that empties a paragraph, its comment and its `#if` go too."""
    code = re.sub(_COMMENT, "", source)
    defined = Counter(_DEFINITION.findall(code))
    uses = Counter(re.findall(r"\w+", code)) - defined

    def pruned(paragraph: str) -> str:
        rest = _DEFINITION.sub(lambda macro: macro[0] if uses[macro[1]] else "", paragraph)
        return rest if rest == paragraph or _NOTHING.sub("", rest) else ""

    if all(uses[name] for name in defined):
        return source
    paragraphs = map(pruned, re.split(r"(?<=\n)\n", source))
    return without_unused_macros("\n".join(filter(None, paragraphs)))  # they may have used others
