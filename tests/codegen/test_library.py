"""`generate --library`: built with CMake, Arduino and PlatformIO, and held to the others' rules."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from emulated import need_target
from platformio.dependencies import get_core_dependencies
from sensors import LIDAR
from support import ROOT, cluttergen, need, run, unavailable

from cluttergen import CluttergenError, Status, Tracker, generate, load_spec
from cluttergen.codegen.generation import open_module
from cluttergen.files import write_files
from cluttergen.version import VERSION

SPEC = LIDAR
READY = ROOT / "firmware_examples/cluttergen"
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


def build_for_uno(sketch, library, build):
    """Its symbols. There must be no warning about the library."""
    need("arduino-builder", "avr-nm")
    if not (ARDUINO / "arduino/avr").is_dir():
        unavailable("arduino-core-avr is not installed; run `make toolchains`")
    build.mkdir(exist_ok=True)
    output = printed(
        *["arduino-builder", "-compile", "-fqbn", "arduino:avr:uno", "-tools", "/usr/bin"],
        *["-hardware", ARDUINO, "-hardware", "/usr/share/arduino-builder", "-warnings", "all"],
        *["-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"],
        *["-libraries", library.parent, "-build-path", build, sketch],
    )
    assert str(library) not in output and "WARNING" not in output, output
    return printed("avr-nm", build / f"{sketch.name}.elf")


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
    library = tmp_path / "libraries" / spec.name
    generate(spec, library, library=True, self_test=self_test)
    symbols = build_for_uno(library / "examples/Basic/Basic.ino", library, tmp_path / "build")
    assert f"{spec.name}_default_model" in symbols


def test_the_ready_made_library_is_current():
    done = cluttergen(
        "generate", "--auto", "--name=cluttergen", "--library", "--check", "-o", READY
    )
    assert done.returncode == 0, f"{done.stdout}run `make sample`"


def run_on_uno(sketch, library, counts, folder):
    """Its symbols, and the line that it prints for each of the counts on A0."""
    need_target("atmega328p")
    symbols = build_for_uno(sketch, library, folder / "build")
    elf = folder / "build" / f"{sketch.name}.elf"
    run("avr-objcopy", "-O", "binary", "-R", ".eeprom", elf, folder / "firmware.bin")
    run("gcc", "-O2", Path(__file__).with_name("uno.c"), "-lsimavr", "-o", folder / "uno")
    done = run(folder / "uno", folder / "firmware.bin", input=" ".join(map(str, counts)))
    return symbols, done.stdout.splitlines()


def test_the_zipped_library_runs_on_an_uno_and_links_only_the_tracker_in_use(tmp_path):
    need("make", "zip")
    shutil.copytree(READY, tmp_path / "clone" / READY.relative_to(ROOT))
    run("make", "-f", ROOT / "Makefile", "zip", cwd=tmp_path / "clone")
    shutil.unpack_archive(tmp_path / "clone/build/cluttergen.zip", tmp_path / "libraries")
    library = tmp_path / "libraries/cluttergen"
    truth = np.repeat([300, 700], 25)
    counts = np.random.default_rng(0).normal(truth, 3).round().astype(int)
    counts[[9, 17, 40]] = 1000, 20, 90

    symbols, lines = run_on_uno(library / "examples/Basic/Basic.ino", library, counts, tmp_path)
    raw, filtered = np.array(
        [re.findall(r"^raw:(\d+),filtered:(.+)", x)[0] for x in lines], float
    ).T
    assert raw.tolist() == counts.tolist() and "cluttergen_int" not in symbols
    assert filtered == pytest.approx(Tracker().update_batch(counts, 1.0)["mean"], abs=0.01)
    assert np.abs(np.delete(filtered - truth, [25, 26])).max() < 10
    floating_point = r"__\w+sf|__fp_"
    assert re.search(floating_point, symbols)

    sketch = tmp_path / "Whole/Whole.ino"
    text = """#include <cluttergen.h>
        #include <cluttergen_int.h>
        CluttergenInt level;
        void setup() { Serial.begin(115200); }
        void loop() {
          Serial.print(level.add(analogRead(A0)));
          Serial.print(level.ok() ? " 1 " : " 0 ");
          Serial.println(level.sd());
        }"""
    write_files({sketch: text})
    symbols, lines = run_on_uno(sketch, library, counts, tmp_path)
    assert not re.search(floating_point, symbols)
    mean, ok, sd = np.loadtxt(lines).T
    found = Tracker(load_spec(auto=True, precision="int32")).update_batch(counts, 1)
    assert mean.tolist() == found["mean"].tolist()
    assert ok.tolist() == (found["status"] == Status.OK).tolist() and 30 < ok.sum() < 47
    assert sd.tolist() == np.ceil(found["variance"] ** 0.5).tolist()


def test_the_classes_work_as_globals_and_as_locals_through_cmake(tmp_path):
    generate(
        load_spec(auto=True, name="my_tank", precision="float64"), tmp_path / "t", library=True
    )
    project = f"""
        add_subdirectory("{READY.as_posix()}" ready)
        add_subdirectory(t)
        target_link_libraries(app PRIVATE cluttergen::cluttergen cluttergen::my_tank)
        target_compile_options(app PRIVATE -std=c++11 -Wall -Wextra -Wpedantic -Wshadow -Werror)
    """
    main = """
        #include <assert.h>
        #include <new>
        #include "cluttergen.h"
        #include "cluttergen.h"
        #include "cluttergen_int.h"
        #include "my_tank.h"

        Cluttergen global;
        constexpr Cluttergen constant{};  // no constructor runs, to wipe one in RTC memory

        template <typename Filter> void check(Filter &level) {
            assert(!level.ok() && level.sd() > 1e6);
            assert(level.add(500) == 500 && !level.ok());
            for (int k = 0; k < 30; k++) level.add(500U);
            assert(level.ok() && level.sd() <= 1);
            assert(level.add(900L) == 500 && !level.ok() && level.sd() > 1);
        }

        int main() {
            check(global);
            check(*new (&global) Cluttergen);  // as a local one may lie where another did
            CluttergenInt whole;
            check(whole);
            CluttergenMyTank tank;
            check(tank);
            cluttergen_result r;
            cluttergen_tracker_predict(&global.tracker, 0, &r);
            assert(global.sd() == sqrtf(r.variance));
            cluttergen_tracker_reset(&global.tracker);
            assert(isnan(global.add(NAN)) && global.add(2.5) == 2.5f && !constant.ok());
        }
    """
    assert build_with_cmake(tmp_path, project, main) == 0
    (tmp_path / "bad.cpp").write_text("int y = CluttergenInt().add(1.5f);\n")
    command = ["g++", "-fsyntax-only", "-include", READY / "src/cluttergen_int.h", "bad.cpp"]
    refused = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert "takes whole numbers" in refused.stderr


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
        "project/src/main.cpp": (
            "#include <cluttergen.h>\n#include <lidar.h>\n"
            "int main() { return lidar_self_test() || Cluttergen().add(7) != 7; }\n"
        ),
    }
    write_files({tmp_path / path: text for path, text in files.items()})
    generate(SPEC, tmp_path / "project/lib/lidar", library=True, self_test=True)
    shutil.copytree(READY, tmp_path / "project/lib/cluttergen")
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
