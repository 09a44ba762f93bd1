"""What cluttergen builds on Windows and macOS, built here by naming a cross compiler in CC.

Those for Windows run under Wine. Those for macOS are only built.
"""

import platform
import shlex
import struct
import subprocess
import sys
from pathlib import Path

import pytest
from emulated import tally_in_stand_in
from macholib.mach_o import LC_SYMTAB, N_EXT, N_SECT
from macholib.MachO import MachO
from sensors import LIDAR
from support import need, run

from cluttergen import generate, verify
from cluttergen.codegen.rendering import render
from cluttergen.host import cache, program
from cluttergen.kernels import kernel_for
from cluttergen.targets.emulation import build_plugin

pytestmark = pytest.mark.slow

ZIG = f"{shlex.quote(sys.executable)} -m ziglang cc -target"
# What cffi does: find each name in the library, then call one.
LOADER = b"""
#include <windows.h>
int main(int argc, char **argv)
{
    HMODULE library = LoadLibraryA(argv[1]);
    for (int i = 2; i < argc; i++) {
        if (!GetProcAddress(library, argv[i])) return 100;
    }
    return ((int (*)(void))(void *)GetProcAddress(library, "lidar_self_test"))();
}
"""


def library():
    """Built as host.library builds it, and the names that it must export."""
    kernel = kernel_for(LIDAR)
    files = render(LIDAR, self_test=kernel.known_answers())
    names = ["default_model", *(function.name for function in kernel.interface.functions)]
    built = cache.build({name: text.encode() for name, text in files.items()}, ["-O2"])
    return built, [f"lidar_{name}" for name in names]


@pytest.fixture(scope="module")
def wine(tmp_path_factory):
    if platform.machine() != "x86_64":
        pytest.skip("Wine runs x86-64 programs only on an x86-64 processor")
    need("wine")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WINEPREFIX", str(tmp_path_factory.mktemp("wine")))
        patch.setenv("WINEDEBUG", "-all")
        patch.setenv("WINEDLLOVERRIDES", "mscoree,mshtml=")  # or it offers to download them
        # Wine's services would keep the pipes of whichever program started them open.
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "timeout": 300}
        subprocess.run(["wineserver", "--persistent=60"], check=True, **quiet)
        try:
            subprocess.run(["wine", "wineboot", "--init"], check=True, **quiet)
            yield
        finally:
            subprocess.run(["wineserver", "--kill"], check=False, **quiet)  # this prefix's alone


@pytest.mark.parametrize(
    "cc",
    [
        "x86_64-w64-mingw32-gcc",
        pytest.param(f"{ZIG} x86_64-windows-gnu", id="zig"),
    ],
)
def test_the_windows_builds_run_under_wine(cc, wine, tmp_path, monkeypatch):
    need(shlex.split(cc)[0])
    monkeypatch.setenv("CC", cc)
    built, names = library()
    assert built.suffix == ".dll"
    run("wine", cache.build({"loader.c": LOADER}, [], program=True), built, *names)

    tally_in_stand_in(7, tmp_path, launcher=["wine"])

    wait = program.wait_while_growing
    monkeypatch.setattr(
        program, "wait_while_growing", lambda command, *rest: wait(["wine", *command], *rest)
    )
    generate(LIDAR, tmp_path / "c")
    found = verify(tmp_path / "c", windows=20)
    assert found.passed and {"scalar", "integer"} <= {build.lanes for build in found.builds}


@pytest.mark.parametrize("target", ["aarch64-macos", "x86_64-macos"])
def test_the_macos_builds_link_and_export_their_names(target, monkeypatch):
    monkeypatch.setenv("CC", f"{ZIG} {target}")
    built, names = library()
    assert built.suffix == ".dylib" and set(names) <= exports(built)
    assert {"qemu_plugin_install", "qemu_plugin_version"} <= exports(build_plugin(7))
    built = cache.build({"a.c": b"int main(void) { return 0; }"}, [], program=True)
    assert "main" in exports(built)


def exports(path):
    """The external symbols that a Mach-O file defines."""
    (header,) = MachO(str(path)).headers
    (table,) = (each for load, each, _ in header.commands if load.cmd == LC_SYMTAB)
    data = Path(path).read_bytes()
    entries = struct.iter_unpack("<IB11x", data[table.symoff :][: 16 * table.nsyms])
    starts = (table.stroff + name for name, kind in entries if kind == N_SECT | N_EXT)
    return {data[start + 1 : data.index(0, start)].decode() for start in starts}
