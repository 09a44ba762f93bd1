"""NAME_SECTION: the code goes where the user says, and its constants go to RAM."""

import re

import pytest
from elftools.elf.constants import SH_FLAGS
from elftools.elf.elffile import ELFFile
from support import ROOT, need, run

from cluttergen import generate, load_spec

# These cover every kernel, with and without its options.
SPECS = sorted((ROOT / "tests/mutants/specs").glob("*.toml"))
XTENSA = "xtensa-lx106-elf-gcc"


def placed_object(path, folder, *flags, self_test=False):
    need(XTENSA)
    generate(load_spec(path, name="m"), folder, self_test=self_test)
    strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-ffreestanding"]
    done = run(XTENSA, *strict, "-DM_SECTION=.iram.text", *flags, "-c", "m.c", cwd=folder)
    assert not done.stderr
    return folder / "m.o"


@pytest.mark.parametrize("path", SPECS, ids=lambda path: path.stem)
def test_nothing_is_left_in_flash_but_the_names_of_statuses(path, tmp_path):
    # Without optimisation no helper is inlined. ESP-IDF turns jump tables off.
    with placed_object(path, tmp_path, "-O0", "-fno-jump-tables").open("rb") as file:
        sections = {
            section.name: section.data()
            for section in ELFFile(file).iter_sections()
            if section["sh_flags"] & SH_FLAGS.SHF_ALLOC and section["sh_size"]
        }
    assert re.fullmatch(rb"[a-z_\0]+", sections.pop(".rodata"))
    assert {name.split(".")[1] for name in sections} == {"iram", "data"}
    assert all(name.startswith((".iram.text.", ".data.")) for name in sections)


def test_what_an_update_needs_links_with_no_flash_and_the_rest_is_dropped(tmp_path):
    module = placed_object(ROOT / "docs/altimeter.toml", tmp_path, "-Os", self_test=True)
    (tmp_path / "ram.ld").write_text("""SECTIONS {
        /* The chip's ROM has these, so its libgcc does not. */
        __addsf3 = 0; __subsf3 = 0; __mulsf3 = 0; __fixunssfsi = 0;
        __floatsisf = 0; __floatunsisf = 0; __divsi3 = 0; __udivsi3 = 0;
        .iram : { *(.iram.text.*.literal) *(.iram.text.*) *libgcc.a:(.literal* .text*) }
        .data : { *(.data.*) }
        /DISCARD/ : { *m.o(.literal* .text* .rodata*) }
    }""")
    roots = "-Wl,--gc-sections,-e,m_tracker_update,-u,m_tracker_init,-u,m_default_model"
    run(XTENSA, "-nostdlib", "-Tram.ld", roots, module, "-lgcc", "-o", "m.elf", cwd=tmp_path)
    symbols = run("xtensa-lx106-elf-nm", tmp_path / "m.elf").stdout
    assert "m_tracker_update" in symbols and "m_self_test" not in symbols
