"""The auto tracker that could stand in for a fitted spec, and the command that tries it."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from cluttergen.fitting.sample import Sample
from cluttergen.logs.options import Options
from cluttergen.logs.reading import Source
from cluttergen.processes import join_command
from cluttergen.spec import Spec
from cluttergen.spec.keys import BY_FIELD


def _needed_keys(spec: Spec, sample: Sample) -> dict[str, Any]:
    """Those without which the auto tracker would take this log's readings differently."""
    keys = {
        "precision": spec.precision != Spec.precision and spec.precision,
        "range": (spec.wraps or sample.outside) and sample.range,
        "wraps": spec.wraps,
        "error_codes": spec.error_codes,
    }
    return {field: value for field, value in keys.items() if value}


def auto_spec(spec: Spec, sample: Sample) -> Spec:
    return Spec(auto=True, **_needed_keys(spec, sample))


def _spec_flags(keys: Mapping[str, Any]) -> list[str]:
    words = []
    for field, value in keys.items():
        words.append(BY_FIELD[field].flag)
        if isinstance(value, tuple):  # with no exponent, or a negative one would pass for a flag
            words += [np.format_float_positional(number, trim="-") for number in value]
        elif isinstance(value, str):
            words.append(value)
    return words


def _log_words(log: Source, reading: Mapping[str, Any]) -> list[str]:
    if not isinstance(log, str | os.PathLike):
        return ["LOG"]
    options, path = Options(**reading), os.fspath(log)
    flags: list[tuple[str, Any]] = [("column", name) for name in options.wanted]
    flags += [("where", f"{name}={value}") for name, value in options.filters.items()]
    flags += [(key, reading.get(key)) for key in ("time", "format", "separator", "decimal")]
    words = [os.path.join(".", path) if path.startswith("-") and path != "-" else path]
    for key, value in ((key, str(value)) for key, value in flags if value is not None):
        words += [f"--{key}={value}"] if value.startswith("-") else [f"--{key}", value]
    return words


def auto_command(spec: Spec, sample: Sample, log: Source, reading: Mapping[str, Any]) -> str:
    """For the user's shell. `reading` has the keywords of `read_log`."""
    words, keys = _log_words(log, reading), _needed_keys(spec, sample)
    if not keys:
        return join_command(["cluttergen", "run", "--auto", *words])
    folder = f"{spec.name}_auto"  # `run` has no flags for a spec's keys
    generate = ["generate", "--auto", "--name", spec.name, *_spec_flags(keys), "-o", folder]
    run = ["run", f"{folder}/{spec.name}.toml", *words]
    return " && ".join(join_command(["cluttergen", *command]) for command in (generate, run))
