"""Reading a spec file."""

import codecs
import os
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from cluttergen.errors import CluttergenError
from cluttergen.spec.document import flatten
from cluttergen.spec.spec import Spec, complete

_MAX_BYTES = 1 << 20


def _cure(text: str, error: Exception) -> str:
    """Names a look-alike where parsing stopped, as text copied from a web page or a PDF has."""
    if place := re.search(r"line (\d+), column (\d+)\)$", str(error)):
        rest = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :]
        if odd := re.match(r'[^#"]*?([^\0-\x7f])', rest):
            name = f"{unicodedata.name(odd[1], 'character').lower()} (U+{ord(odd[1]):04X})"
            name = "byte that is not UTF-8" if odd[1] == "\ufffd" else name
            return f"type that line again in plain ASCII, without the {name}"
    return "correct it and try again"


def _read(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise CluttergenError(f"{error.strerror}; give the path of a TOML spec") from error
    if len(data) > _MAX_BYTES:
        raise CluttergenError("over 1 MB, so not a spec; give the path of a TOML spec")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # Settings are ASCII, so bytes from a legacy code page can only be in comments.
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise CluttergenError(f"not valid TOML: {error}; {_cure(text, error)}") from error


def load_spec(path: str | os.PathLike[str] | None = None, **overrides: Any) -> Spec:
    """Read a spec file, if there is one, and let `overrides` (Spec's fields) replace its values.

    With no model in either, the spec has the paper's test model.
    """
    overrides = {field: value for field, value in overrides.items() if value is not None}
    if path is None:
        return complete(overrides)
    try:
        fields = flatten(_read(Path(path)))
        if overrides.get("kind", "gaussian") != "gaussian":
            fields = {k: v for k, v in fields.items() if not k.startswith("clutter_")}
        return complete(fields | overrides)
    except CluttergenError as error:
        raise CluttergenError(f"{path}: {error}") from error
