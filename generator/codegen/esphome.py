"""The files that make a module an ESPHome external component, with a filter for any sensor."""

from collections.abc import Sequence
from typing import Any

from cluttergen.codegen.library import READY_MADE
from cluttergen.codegen.rendering import render_template
from cluttergen.errors import CluttergenError
from cluttergen.kernels import kernel_for
from cluttergen.kernels.interface import Interface
from cluttergen.kernels.lane_sets import MIN_INTEGER_LOG_ODDS
from cluttergen.reference.auto import ARITHMETIC
from cluttergen.spec import Spec, checks, circle, motion
from cluttergen.spec.keys import BY_FIELD

COMPONENT = "__init__.py"
PREFIX = "cluttergen_"
# The C module of the ready-made filter. Named cluttergen, its type cluttergen_tracker would clash
# with the namespace of the component cluttergen_tracker.
_READY_MODULE = f"{PREFIX}auto"

# The spec's key for each field of the C's model that is not named after one.
_KEY_OF_FIELD = {"low": "range", "high": "range", "near_terms": "near"}


def _module_name(spec: Spec) -> str:
    """The prefix keeps it from replacing one of ESPHome's own components, and keeps C names such as
    NAME_status clear of the YAML's ids, which are global in C++."""
    if spec.auto and spec.name == READY_MADE:
        return _READY_MODULE
    name = PREFIX + spec.name.lower().removeprefix(PREFIX)
    if len(name) > checks.MAX_NAME:
        most = checks.MAX_NAME - len(PREFIX)
        raise CluttergenError(f"with --esphome, a name has at most {most} characters; shorten it")
    return name


def component_name(spec: Spec) -> str:
    """Of its folder and its filter."""
    name = _module_name(spec)
    return READY_MADE if spec.auto and name == _READY_MODULE else name


def _widest(spec: Spec) -> tuple[float, float]:
    reach = float(ARITHMETIC[spec.precision].reach)
    return -reach, reach


def module_spec(spec: Spec) -> Spec:
    """The spec of the component's C.

    A model has fields only for the options that are on, so an auto tracker gets those that it lacks
    at their limits, for the YAML to set. _auto_numbers takes the limits for "off" again.
    """
    _check(spec)
    if spec.auto:
        spec = spec if spec.range else spec.replace(range=_widest(spec), wraps=True)
        spec = spec.replace(stuck_after=spec.stuck_after or checks.MAX_STUCK_AFTER)
    return spec.replace(name=_module_name(spec))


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


def _fields(interface: Interface, struct: str) -> list[str]:
    return [
        field.name for each in interface.structs if each.name == struct for field in each.fields
    ]


def _numbers(spec: Spec, interface: Interface) -> dict[str, Any]:
    """What the YAML may set in the model, and the spec's values. None follows the other numbers."""
    keys = (_KEY_OF_FIELD.get(field, field) for field in _fields(interface, "model"))
    numbers = {
        key: getattr(spec, key)
        for key in keys
        if key in BY_FIELD and key not in ("tolerance", "error_codes")
    }
    derived = motion.defaults(spec) if spec.is_tracker else {}
    if spec.range:
        low, high = spec.range
        derived |= {"prior_mean": low / 2 + high / 2, "prior_sd": high / 2 - low / 2}
    for key in ("prior_mean", "prior_sd", "rate_sd"):
        if key in derived and numbers.get(key) == derived[key]:
            numbers[key] = None
    if spec.near:
        numbers["near"] = [term._asdict() for term in spec.near]
    return numbers


def _auto_numbers(spec: Spec) -> dict[str, Any]:
    """The same for an auto tracker."""
    has_range = spec.range != _widest(spec)
    return {
        "confirm": spec.confirm,
        "stuck_after": 0 if spec.stuck_after == checks.MAX_STUCK_AFTER else spec.stuck_after,
        "range": spec.range if has_range else None,
    } | ({"wraps": int(has_range)} if spec.wraps else {})


def render_component(spec: Spec, self_test: bool, required: Sequence[str]) -> dict[str, str]:
    """Every file but NAME.c, NAME.h and NAME.toml, for the spec that module_spec gave."""
    kernel = kernel_for(spec)
    numbers = _auto_numbers(spec) if spec.auto else _numbers(spec, kernel.interface)
    options = [key for key in numbers if not (spec.wraps and key in circle.PRIOR)]
    for key in (key for key in required if key not in options):
        raise CluttergenError(
            f"--require {key}: this filter has no such number; choose from {', '.join(options)}"
        )
    extra = {
        "component": component_name(spec),
        "numbers": numbers,
        "options": options,
        "required": required,
        "state": kernel.state,
        "has_window": "N" in kernel.interface.named_numbers,
        "has_rate": "rate" in _fields(kernel.interface, "result"),
        "has_integer_lanes": any(each.name == "integer" for each in kernel.lane_sets),
        "min_log_odds": MIN_INTEGER_LOG_ODDS,
        "checks": checks,
        "min_turn": circle.MIN_TURN,
        "max_confirm": motion.MAX_CONFIRM,
        "step": f"{kernel.folder}/esphome.cpp.j2",
        "self_test": self_test,
    }
    folder = "esphome/auto" if spec.auto else "esphome"
    files = {
        COMPONENT: "esphome/component.py.j2",
        "model.py": f"{folder}/model.py.j2",
        "outlier_filter.h": f"{folder}/filter.h.j2",
        "outlier_filter.cpp": f"{folder}/filter.cpp.j2",
    }
    return {name: render_template(template, spec, **extra) for name, template in files.items()}
