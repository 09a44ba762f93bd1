"""The files that make one folder a library for five build systems."""

from cluttergen.codegen.rendering import render_template
from cluttergen.spec import Spec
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


def render_library(spec: Spec, self_test: bool) -> dict[str, str]:
    """The text of every file but NAME.c, NAME.h and NAME.toml, by its path in the library."""
    # The prefix keeps clear of the user's own targets, of words such as CMake's `test`, and of
    # published libraries that a package manager would offer as updates.
    package = f"cluttergen_{spec.name}"
    files, header = dict(_FILES), f"{spec.name}.h"
    if is_hidden_on_arduino(spec.name):
        header = f"{package}.h"
        files[f"src/{header}"] = "library/alias.h.j2"
    extra = {
        "package": package,
        "arduino_header": header,
        "version": VERSION,
        "summary": "Turns noisy readings with outliers into a value, its variance and a verdict.",
        "self_test": self_test,
    }
    return {path: render_template(template, spec, **extra) for path, template in files.items()}
