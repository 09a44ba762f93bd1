"""Programs and specs that were written against a release still work."""

import hashlib
import os
import shutil
import sys
from pathlib import Path

import pytest
from emulated import need_target
from support import ROOT, need, need_esphome, run

from cluttergen import generate

CHECKSUMS = {
    "0.1.0": "76d6f1e22703adf04260fc1dfa067866839bbcbfcfa684a69f7e6bbeda2c8a6c",
    "0.2.0": "36a48cbc258f07a2e2a91e950dca93faeac77025d730e4169e375312d26ddfe7",
}
# The specs whose headers program.c includes.
MODULES = {
    "0.1.0": ["lidar", "every_key", "per_reading"],
    "0.2.0": ["tank", "tag", "rotor", "vane", "mag", "sonar"],
}


@pytest.fixture(params=CHECKSUMS)
def release(request, tmp_path):
    return shutil.copytree(Path(__file__).with_name(request.param), tmp_path / request.param)


def test_the_frozen_files_are_unchanged(release):
    files = sorted(path for path in release.iterdir() if path.is_file())
    content = b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in files)
    assert hashlib.sha256(content).hexdigest() == CHECKSUMS[release.name]


@pytest.mark.parametrize("enums", ["-fno-short-enums", "-fshort-enums"])
def test_the_c_program(release, enums):
    need("gcc", "g++")
    for spec in MODULES[release.name]:
        generate(release / f"{spec}.toml", release / "c", self_test=True)
    run("gcc", enums, "-c", *release.glob("c/*.c"), cwd=release / "c")
    warnings = ["-pedantic", "-Wall", "-Wextra", "-Werror"]
    for language in ("gcc -std=c99", "g++ -std=c++11 -x c++"):
        run(*language.split(), enums, *warnings, "-Ic", "-c", "program.c", cwd=release)
        run("gcc", "program.o", *release.glob("c/*.o"), "-o", "program", cwd=release)
        run(release / "program")


@pytest.mark.parametrize("command", [(sys.executable, "program.py"), ("sh", "commands.sh")])
def test_the_python_program_and_the_commands(release, command):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    has_targets = all(map(shutil.which, ["arm-none-eabi-gcc", "qemu-system-arm"]))
    run(*command, *["targets"] * has_targets, cwd=release, env=os.environ | {"PATH": path})
    need_target("cortex-m4f")  # says that the part on emulators was left out


@pytest.mark.parametrize("release", ["0.2.0"], indirect=True)
def test_the_esphome_yaml(release):
    shutil.copytree(ROOT / "firmware_examples/esphome/components", release / "ready")
    for spec in ("tank", "sonar", "vane"):
        generate(release / f"{spec}.toml", release / "mine", esphome=True)
    run(need_esphome(), "compile", "--only-generate", "device.yaml", cwd=release)
