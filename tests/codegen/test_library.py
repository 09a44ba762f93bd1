"""`generate --library`: built with CMake, Arduino and PlatformIO, and held to the others' rules."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from platformio.dependencies import get_core_dependencies
from sensors import LIDAR
from support import cluttergen, need, run, unavailable

from cluttergen import CluttergenError, generate, load_spec
from cluttergen.codegen.generation import open_module
from cluttergen.files import write_files
from cluttergen.version import VERSION

SPEC = LIDAR
ARDUINO = Path("/usr/share/arduino/hardware")


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def printed(*command):
    done = run(*command)
    return done.stdout + done.stderr


def build_with_cmake(folder, project, main):
    """The exit status of a program `app`, which `project` must define."""
    need("cmake", "make", "g++")
    head = "cmake_minimum_required(VERSION 3.13)\nproject(user C CXX)\n"
    (folder / "CMakeLists.txt").write_text(f"{head}add_executable(app main.cpp)\n{project}")
    (folder / "main.cpp").write_text(main)
    run("cmake", "-Werror=dev", "-Werror=deprecated", "-S", folder, "-B", folder / "build")
    run("cmake", "--build", folder / "build")
    return subprocess.run([folder / "build" / "app"], check=False).returncode


def test_cmake_links_several_libraries_into_one_program(tmp_path):
    # `test` is a reserved target in CMake, and `app` is the user's own.
    specs = [SPEC.replace(name="test"), SPEC.replace(name="app", precision="float64")]
    project = "enable_testing()\n"
    for spec in specs:
        generate(spec, tmp_path / f"{spec.name} library", library=True, self_test=True)
        project += f'add_subdirectory("{spec.name} library")\n'
        project += f"target_link_libraries(app PRIVATE cluttergen::{spec.name})\n"
    main = '#include "app.h"\n#include "test.h"\n'
    main += "int main() { return test_self_test() + app_self_test(); }\n"
    assert build_with_cmake(tmp_path, project, main) == 0


def test_the_zephyr_and_esp_idf_files_name_the_right_sources(tmp_path):
    """Neither SDK is here: these functions stand in for theirs, with the documented arguments."""
    for name in ("zep", "esp", "plain"):
        generate(SPEC.replace(name=name), tmp_path / name, library=True, self_test=True)
    module = (tmp_path / "zep/zephyr/module.yml").read_text()
    paths = dict(re.findall(r"^  (cmake|kconfig): (\S+)$", module, re.MULTILINE))
    option = re.search(r"^config (\w+)$", (tmp_path / "zep" / paths["kconfig"]).read_text(), re.M)
    project = f"""
        function(zephyr_include_directories)
          target_include_directories(app PRIVATE ${{ARGN}})
        endfunction()
        macro(zephyr_library_named name)
          add_library(${{name}} STATIC)
          set(current ${{name}})
        endmacro()
        function(zephyr_library_sources)
          target_sources(${{current}} PRIVATE ${{ARGN}})
        endfunction()
        set(CONFIG_{option[1]} y)
        add_subdirectory(zep/{paths["cmake"]})

        function(idf_component_register)
          if(NOT COMPONENT_DIR STREQUAL CMAKE_CURRENT_LIST_DIR)
            message(FATAL_ERROR "registered from a folder that is no component")
          endif()
          cmake_parse_arguments(IDF "" "" "SRCS;INCLUDE_DIRS" ${{ARGN}})
          add_library(component STATIC ${{IDF_SRCS}})
          target_include_directories(component PUBLIC ${{IDF_INCLUDE_DIRS}})
        endfunction()
        set(ESP_PLATFORM 1)
        set(COMPONENT_DIR ${{CMAKE_CURRENT_LIST_DIR}}/esp)
        add_subdirectory(esp)
        add_subdirectory(plain)  # as that component's own CMakeLists.txt might
        target_link_libraries(app PRIVATE cluttergen_zep component cluttergen::plain)
    """
    main = '#include "esp.h"\n#include "plain.h"\n#include "zep.h"\n'
    main += "int main() { return zep_self_test() + esp_self_test() + plain_self_test(); }\n"
    assert build_with_cmake(tmp_path, project, main) == 0

    # ESP-IDF first reads a component in script mode, where project() is an error.
    script = tmp_path / "early.cmake"
    script.write_text(
        "function(idf_component_register)\nmessage(registered)\nendfunction()\n"
        "set(ESP_PLATFORM 1)\nset(COMPONENT_DIR ${CMAKE_CURRENT_LIST_DIR}/esp)\n"
        "include(${COMPONENT_DIR}/CMakeLists.txt)\n"
    )
    assert printed("cmake", "-P", script) == "registered\n"


@pytest.mark.parametrize(
    ("spec", "self_test"),
    [
        (SPEC, False),
        # The core has a Stream.h of its own.
        (SPEC.replace(name="Stream", kind="per_reading", error_codes=[0]), True),
    ],
    ids=["plain", "awkward"],
)
def test_arduino_builds_the_library_s_sketch(spec, self_test, tmp_path):
    need("arduino-builder", "avr-nm")
    if not (ARDUINO / "arduino/avr").is_dir():
        unavailable("arduino-core-avr is not installed; run `make toolchains`")
    library, build = tmp_path / "libraries" / spec.name, tmp_path / "build"
    generate(spec, library, library=True, self_test=self_test)
    build.mkdir()
    output = printed(
        *["arduino-builder", "-compile", "-fqbn", "arduino:avr:uno", "-tools", "/usr/bin"],
        *["-hardware", ARDUINO, "-hardware", "/usr/share/arduino-builder", "-warnings", "all"],
        *["-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"],
        *["-libraries", library.parent, "-build-path", build, library / "examples/Basic/Basic.ino"],
    )
    assert str(library) not in output and "WARNING" not in output, output
    assert f"{spec.name}_default_model" in printed("avr-nm", build / "Basic.ino.elf")


def test_platformio_finds_builds_and_links_the_library(tmp_path):
    """Offline: the scons package stands in for tool-scons, and the platform is this machine."""
    need("g++")
    version = get_core_dependencies()["tool-scons"].lstrip("~")
    scons = {"name": "tool-scons", "version": version}
    owned = {"type": "tool", "spec": {"owner": "platformio", "name": "tool-scons"}}
    files = {
        "core/packages/tool-scons/package.json": json.dumps(scons),
        "core/packages/tool-scons/.piopm": json.dumps(scons | owned),
        "core/packages/tool-scons/scons.py": "import SCons.Script\nSCons.Script.main()\n",
        "platform/platform.json": '{"name": "here", "title": "This machine", "version": "1.0.0"}',
        "platform/builder/main.py": (
            "from SCons.Script import Default, DefaultEnvironment\n"
            "env = DefaultEnvironment()\n"
            "env.Tool('gcc')\nenv.Tool('g++')\nDefault(env.BuildProgram())\n"
        ),
        "project/platformio.ini": f"[env:here]\nplatform = symlink://{tmp_path / 'platform'}\n",
        "project/src/main.cpp": "#include <lidar.h>\nint main() { return lidar_self_test(); }\n",
    }
    write_files({tmp_path / path: text for path, text in files.items()})
    generate(SPEC, tmp_path / "project/lib/lidar", library=True, self_test=True)
    settings = {"CORE_DIR": str(tmp_path / "core"), "SETTING_ENABLE_TELEMETRY": "no"}
    env = os.environ | {f"PLATFORMIO_{name}": value for name, value in settings.items()}
    done = run(sys.executable, "-m", "platformio", "run", cwd=tmp_path / "project", env=env)
    assert f"cluttergen-lidar @ {VERSION}" in done.stdout
    run(tmp_path / "project/.pio/build/here/program")


@pytest.mark.parametrize("name", ["x", "No", "A_b_" + "c" * 28])
def test_the_manifests_keep_their_specifications(name, tmp_path):
    generate(SPEC.replace(name=name), tmp_path, library=True)
    version = r"\d+\.\d+\.\d+"

    lines = (tmp_path / "library.properties").read_text().splitlines()
    arduino = dict(line.split("=", 1) for line in lines if not line.startswith("#"))
    assert all(arduino[key] for key in ("author", "maintainer", "sentence", "paragraph"))
    assert arduino["url"] == ""
    assert re.fullmatch(r"[A-Za-z0-9][\w .-]{0,62}", arduino["name"])
    assert re.fullmatch(version, arduino["version"])
    assert (tmp_path / "src" / arduino["includes"]).is_file()

    platformio = json.loads((tmp_path / "library.json").read_text())
    assert re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", platformio["name"])
    assert len(platformio["name"]) <= 50 and len(platformio["description"]) <= 255
    assert re.fullmatch(version, platformio["version"]) and platformio["keywords"]
    assert (tmp_path / "src" / platformio["headers"]).is_file()

    assert re.search(f'^version: "{version}"$', (tmp_path / "idf_component.yml").read_text(), re.M)


def test_the_default_name_is_warned_of_and_its_sketch_gets_past_the_esp32_s_header(tmp_path):
    need("g++")
    done = cluttergen("generate", "--library", "-o", tmp_path / "library")
    assert done.returncode == 0 and re.search(r"warning: .* sensor\.h.* --name", done.stderr)
    sketch = (tmp_path / "library/examples/Basic/Basic.ino").read_text()
    (include,) = re.findall(r"#include <.*sensor\.h>", sketch)
    assert include.removeprefix("#include ") in done.stderr
    main = f"{include}\nsensor_result result;\n"
    write_files({tmp_path / "core/sensor.h": "#error the camera's", tmp_path / "main.cpp": main})
    run("g++", "-fsyntax-only", "-Icore", "-Ilibrary/src", "main.cpp", cwd=tmp_path)
    named = cluttergen("generate", "--library", "--name", "tank", "-o", tmp_path / "tank")
    assert named.returncode == 0 and "warning" not in named.stderr


@pytest.mark.parametrize("name", ["aux", "CON", "Nul", "prn", "com1", "lpt9"])
def test_a_name_that_windows_keeps_opens_as_a_spec_but_is_not_written(name, tmp_path):
    (tmp_path / "spec.toml").write_text(SPEC.replace(name=name).to_toml())
    spec = load_spec(tmp_path / "spec.toml")
    for library in (False, True):
        with pytest.raises(CluttergenError, match=f"Windows.*--name {name}_sensor"):
            generate(spec, tmp_path / "out", library=library)
    assert not (tmp_path / "out").exists()
    assert generate(spec.replace(name=f"{name}_sensor"), tmp_path / "out")


def test_check_covers_every_file_and_generate_restores_it(tmp_path):
    spec = SPEC.replace(name="stream")
    paths = generate(spec, tmp_path, library=True)
    fresh = snapshot(tmp_path)
    assert set(paths) == set(fresh)
    assert open_module(tmp_path).source == tmp_path / "src/stream.c"
    for path in paths:
        path.write_bytes(fresh[path] + b"\n")
    edited = snapshot(tmp_path)
    assert generate(spec, tmp_path, library=True, check=True) == paths
    assert snapshot(tmp_path) == edited
    generate(spec, tmp_path, library=True)
    assert snapshot(tmp_path) == fresh


def test_the_user_s_own_cmakelists_is_replaced_only_by_force(tmp_path):
    mine = tmp_path / "CMakeLists.txt"
    mine.write_text("project(mine)\n")
    refused = cluttergen("generate", "--library", "-o", tmp_path)
    assert refused.returncode == 2 and "--force" in refused.stderr
    assert snapshot(tmp_path) == {mine: b"project(mine)\n"}
    assert cluttergen("generate", "--library", "--force", "-o", tmp_path).returncode == 0
    assert "cluttergen::sensor" in mine.read_text()


@pytest.mark.parametrize(
    ("first", "name", "second", "message"),
    [
        (True, "lidar", False, "pass --library"),
        (False, "lidar", True, "holds one module"),
        (True, "sonar", True, "holds one module"),
    ],
)
def test_a_library_is_never_left_with_stale_sources(first, name, second, message, tmp_path):
    generate(SPEC, tmp_path, library=first)
    before = snapshot(tmp_path)
    with pytest.raises(CluttergenError, match=message):
        generate(SPEC.replace(name=name, n=8), tmp_path, library=second)
    assert snapshot(tmp_path) == before
