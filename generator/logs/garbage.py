"""Bytes that are not UTF-8: text in a legacy code page, or line noise.

The decoder keeps each such byte as a lone surrogate. Numbers are ASCII in every code page, so which
page it was matters only when a column is named.
"""

import contextlib
import re
from collections import Counter

# U+2E2E is how the Arduino monitor shows a bad byte.
GARBAGE = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\udc80-\udcff\ufffd\u2e2e]+")
_UNDECODED = re.compile("[\udc80-\udcff]+")
_NO_HEADING = re.compile(r"[\0-\x08\x0b-\x1f]|(?:^|[,;\t:=|])\W*\d")
_AS_WESTERN = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or "?" for b in range(128, 256)}
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 437, 850, 866, 874, 932, 936, 949, 950)]


def is_mostly_garbage(line: str) -> bool:
    return len(GARBAGE.sub("", line)) < len(line) * 2 / 3


def legacy_runs(text: str) -> set[str]:
    """The runs of undecoded bytes that recur line after line, as labels and units do."""
    often = max(3, text.count("\n") / 20)
    runs = Counter(_UNDECODED.findall(text))
    return {"\udca0"} | {run for run in runs if runs[run] >= often}  # 0xA0 is a no-break space


def restore_legacy(text: str, runs: set[str]) -> str:
    return _UNDECODED.sub(lambda run: as_western(run[0]) if run[0] in runs else run[0], text)


def restore_heading(line: str) -> str:
    """A header is seen once, so its bytes do not recur. It is known by having no numbers."""
    return line if _NO_HEADING.search(line) else as_western(line)


def as_western(text: str) -> str:
    """Show undecoded bytes as Windows-1252 does."""
    return text.translate(_AS_WESTERN)


def legacy_spellings(name: str) -> set[str]:
    """How a name comes out of the decoder and `as_western`, from each code page that has it."""
    # In an ASCII locale, a UTF-8 name arrives undecoded.
    name = name.encode("utf-8", "surrogateescape").decode("utf-8", "surrogateescape")
    spellings = {as_western(name)}
    for page in *_CODE_PAGES, "mac_roman":
        with contextlib.suppress(UnicodeEncodeError):
            spellings.add(as_western(name.encode(page).decode("utf-8", "surrogateescape")))
    return spellings


def quoted(text: str) -> str:
    """A piece of a log, short and safe to print."""
    text = as_western(text.strip())
    return repr(text if len(text) <= 48 else text[:45] + "...")
