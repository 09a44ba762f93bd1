"""The files that make a module an ESPHome external component, with a filter for any sensor."""

import inspect
import math
from collections.abc import Sequence
from typing import Any

from cluttergen.codegen.rendering import render_template
from cluttergen.errors import CluttergenError
from cluttergen.kernels import kernel_for
from cluttergen.kernels.lane_sets import MIN_INTEGER_LOG_ODDS
from cluttergen.kernels.model import model_keys
from cluttergen.spec import Spec, checks, circle, limits
from cluttergen.spec.key import Key
from cluttergen.spec.settings import extremes_of

COMPONENT = "__init__.py"
PREFIX = "cluttergen_"
# The C module of the ready-made filter. Named cluttergen, its type cluttergen_tracker would clash
# with the namespace of the component cluttergen_tracker.
_READY_MODULE = f"{PREFIX}auto"

_VALIDATORS = {
    "number": "cv.float_",
    "integer": "cv.int_",
    "boolean": "cv.boolean",
    "pair": "_range",
    "terms": "cv.ensure_list(NEAR_TERM)",
}


def _module_name(spec: Spec) -> str:
    """The prefix keeps it from replacing one of ESPHome's own components, and keeps C names such as
    NAME_status clear of the YAML's ids, which are global in C++."""
    if spec.name == kernel_for(spec).ready_name:
        return _READY_MODULE
    name = PREFIX + spec.name.lower().removeprefix(PREFIX)
    if len(name) > checks.MAX_NAME:
        most = checks.MAX_NAME - len(PREFIX)
        raise CluttergenError(f"with --esphome, a name has at most {most} characters; shorten it")
    return name


def component_name(spec: Spec) -> str:
    """Of its folder and its filter."""
    name = _module_name(spec)
    return (kernel_for(spec).ready_name or name) if name == _READY_MODULE else name


def module_spec(spec: Spec) -> Spec:
    """The spec of the component's C."""
    _check(spec)
    return kernel_for(spec).adjustable().replace(name=_module_name(spec))


def _check(spec: Spec) -> None:
    if spec.precision == "int32":
        raise CluttergenError(
            "--esphome does not take int32, as ESPHome's readings are floats; "
            "pass --precision float32"
        )
    for option, given, cure in (
        (f"sensor.axes = {spec.axes}", spec.axes > 1, "give each axis a spec of its own"),
        ('clutter.kind = "per_reading"', spec.kind == "per_reading", 'use "uniform" or "gaussian"'),
    ):
        if given:
            raise CluttergenError(
                f"--esphome does not take {option}, as a filter gets one number at a time; {cure}"
            )


def _numbers(spec: Spec, keys: Sequence[Key]) -> dict[str, Any]:
    """The spec's values, as the YAML would give them. None follows the other numbers."""
    numbers = {key.field: getattr(spec, key.field) for key in keys}
    if spec.near:
        numbers["near"] = [term._asdict() for term in spec.near]
    derived = limits.derived(numbers, extremes_of(spec))
    numbers |= {field: None for field, x in derived.items() if numbers.get(field) == x}
    return numbers | kernel_for(spec).unset()


def render_component(spec: Spec, self_test: bool, required: Sequence[str]) -> dict[str, str]:
    """Every file but NAME.c, NAME.h and NAME.toml, for the spec that module_spec gave."""
    kernel, keys = kernel_for(spec), [key for key in model_keys(spec) if key.in_yaml]
    options = {
        key.field: _VALIDATORS[key.type]
        for key in keys
        if not (spec.wraps and key.field in circle.PRIOR)
    }
    for key in (key for key in required if key not in options):
        raise CluttergenError(
            f"--require {key}: this filter has no such number; choose from {', '.join(options)}"
        )
    extra = {
        "component": component_name(spec),
        "numbers": _numbers(spec, keys),
        "options": options,
        "required": required,
        "counts": [key.field for key in keys if key.type in ("integer", "boolean")],
        "key_limits": {key.field: key.limit for key in keys if key.limit},
        "extremes": limits.Extremes(*extremes_of(spec)[:-1]),  # YAML cannot change the precision
        "limits_source": inspect.getsource(limits),
        "repr": repr,
        "state": kernel.state,
        "has_window": "N" in kernel.interface.named_numbers,
        "has_rate": any(slot.path == "rate" for slot in kernel.interface.slots("@_result")),
        "has_integer_lanes": any(each.name == "integer" for each in kernel.lane_sets),
        "min_odds": math.exp(MIN_INTEGER_LOG_ODDS),
        "root_2pi": math.sqrt(2 * math.pi),
        "step": f"{kernel.folder}/esphome.cpp.j2",
        "self_test": self_test,
    }
    files = {
        COMPONENT: f"{kernel.esphome}/component.py.j2",
        "model.py": "esphome/model.py.j2",
        "outlier_filter.h": f"{kernel.esphome}/filter.h.j2",
        "outlier_filter.cpp": f"{kernel.esphome}/filter.cpp.j2",
    }
    return {name: render_template(template, spec, **extra) for name, template in files.items()}
