"""A spec's keys as the tables of a TOML file, and back."""

from collections.abc import Mapping
from typing import Any

from cluttergen.errors import CluttergenError
from cluttergen.spec.circle import PRIOR
from cluttergen.spec.key import unknown
from cluttergen.spec.keys import BY_FIELD, CONFIRM, KEYS, TABLES
from cluttergen.spec.settings import Settings, kernel_of

FORMAT = 1
_BY_PATH = {key.path: key for key in KEYS}


def _auto_table(table: object, beside_motion: bool) -> dict[str, Any]:
    """Even an empty table makes an auto tracker. Its one key is the tuned tracker's too."""
    if not isinstance(table, Mapping):
        raise CluttergenError("auto must be a table: write the line [auto], with no value")
    if beside_motion:
        raise CluttergenError(
            "[auto] learns the motion, and [motion] gives it to the tuned tracker; keep one of them"
        )
    for name in table.keys() - {"confirm"}:
        if name in BY_FIELD and name != "auto":
            place = BY_FIELD[name].path.rpartition(".")[0]
            where = f"under [{place}]" if place else "above the first table"
            raise CluttergenError(f"{name} is not a key of [auto]; it goes {where}")
        raise unknown(f"auto.{name}", ["auto.confirm"])
    return {"auto": True} | {f"motion.{name}": value for name, value in table.items()}


def flatten(document: Mapping[str, Any]) -> dict[str, Any]:
    """The settings in a parsed spec file, by field name."""
    version = document.get("format", FORMAT)
    if version != FORMAT or isinstance(version, bool):
        raise CluttergenError(
            f"format is {version!r}, and this cluttergen reads format {FORMAT}; upgrade cluttergen"
        )
    paths: dict[str, Any] = {}
    for name, value in document.items():
        if name == "auto":
            paths |= _auto_table(value, "motion" in document)
        elif name in TABLES:
            if not isinstance(value, Mapping):
                raise CluttergenError(f"{name} must be a table: put its keys under [{name}]")
            paths |= {f"{name}.{inner}": item for inner, item in value.items()}
        elif isinstance(value, Mapping) and name not in _BY_PATH:
            raise unknown(name, sorted({*TABLES, "auto"}))
        elif name != "format":
            paths[name] = value
    if "motion" in document:  # even an empty table makes a tracker
        paths.setdefault("motion.confirm", CONFIRM)
    for path in paths:
        if path not in _BY_PATH:
            raise unknown(path, list(_BY_PATH))
    return {_BY_PATH[path].field: value for path, value in paths.items()}


def nest(spec: Settings) -> dict[str, Any]:
    """The keys that its kernel takes. Defaults are written out, so that it keeps its meaning."""
    document: dict[str, Any] = {"format": FORMAT}
    kernel, implied = kernel_of(spec), ["auto", *(PRIOR if spec.wraps else ())]
    for key in KEYS:
        table, _, name = key.path_for(kernel).rpartition(".")
        value = getattr(spec, key.field)
        if kernel <= key.kernels and key.is_on(value) and key.field not in implied:
            value = [term._asdict() for term in value] if key.type == "terms" else value
            (document.setdefault(table, {}) if table else document)[name] = value
    return document
