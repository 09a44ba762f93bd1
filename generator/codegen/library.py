"""The files that make one folder a library for five build systems."""

from cluttergen.codegen.rendering import render, render_template
from cluttergen.kernels import kernel_for
from cluttergen.kernels.auto.description import READY_MADE
from cluttergen.spec import Spec, load_spec
from cluttergen.version import VERSION

MANIFEST = "library.json"

# Each path in the library, and its template.
_FILES = {
    "CMakeLists.txt": "library/CMakeLists.txt.j2",
    "idf_component.yml": "library/idf_component.yml.j2",
    MANIFEST: "library/library.json.j2",
    "library.properties": "library/library.properties.j2",
    "examples/Basic/Basic.ino": "{kernel}/sketch.ino.j2",
    "zephyr/CMakeLists.txt": "library/zephyr_CMakeLists.txt.j2",
    "zephyr/Kconfig": "library/zephyr_Kconfig.j2",
    "zephyr/module.yml": "library/zephyr_module.yml.j2",
}

# Arduino looks for a library only when its core has no header of that name, and on Windows and
# macOS case does not count. A module with one of these names gets a second header to be found by.
# sensor.h belongs to the camera driver in the ESP32's core.
_ARDUINO_CORE = """alloca binary client hardwareserial hardwareserial_private ipaddress memory new
pins_arduino pluggableusb print printable sensor server stream udp usbapi usbcore usbdesc wcharacter
wiring_private wstring"""


def is_hidden_on_arduino(name: str) -> bool:
    return name.lower() in _ARDUINO_CORE.split()


def modules_of(spec: Spec) -> list[Spec]:
    """A library has one. The ready-made library has its tracker in integers too."""
    if spec != load_spec(auto=True, name=READY_MADE):
        return [spec]
    return [spec, spec.replace(name=f"{READY_MADE}_int", precision="int32")]


def _package(spec: Spec) -> str:
    """The prefix keeps clear of the user's own targets, of words such as CMake's `test`, of
    published libraries that a package manager would offer as updates, and of Arduino's classes."""
    has_prefix = spec.name.partition("_")[0] == kernel_for(spec).ready_name
    return spec.name if has_prefix else f"cluttergen_{spec.name}"


def _class_name(spec: Spec) -> str:
    return "".join(word[:1].upper() + word[1:] for word in _package(spec).split("_"))


def _sources(spec: Spec, self_test: bool) -> dict[str, str]:
    kernel = kernel_for(spec)
    extra = {"self_test": kernel.known_answers() if self_test else None}
    header = render_template(kernel.library_header, spec, class_name=_class_name(spec), **extra)
    texts = render(spec, **extra) | {f"{spec.name}.h": header}
    return {f"src/{name}": text for name, text in texts.items()}


def render_library(spec: Spec, self_test: bool) -> dict[str, str]:
    """The text of every file, by its path in the library."""
    package, modules = _package(spec), modules_of(spec)
    files, header = dict(_FILES), f"{spec.name}.h"
    if is_hidden_on_arduino(spec.name):
        header = f"{package}.h"
        files[f"src/{header}"] = "library/alias.h.j2"
    extra = {
        "package": package,
        "modules": [module.name for module in modules],
        "class_name": _class_name(spec),
        "arduino_header": header,
        "version": VERSION,
        "summary": "Turns noisy readings with outliers into a value, its variance and a verdict.",
        "self_test": self_test,
    }
    texts = {path: text for each in modules for path, text in _sources(each, self_test).items()}
    return texts | {path: render_template(each, spec, **extra) for path, each in files.items()}
