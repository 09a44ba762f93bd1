"""What a firmware engineer's compiler, linker and static checker make of the C."""

import re

import pytest
from elftools.elf.constants import SH_FLAGS
from elftools.elf.elffile import ELFFile
from kernels.auto.specs import VARIETY as AUTO_VARIETY
from sensors import LIDAR, PAPER, VARIETY
from support import ROOT, need, run

from cluttergen import compiler, generate, load_spec
from cluttergen.codegen.rendering import render

STRICT = [
    *("-pedantic", "-Wall", "-Wextra", "-Wconversion"),
    *("-Wshadow", "-Wdouble-promotion", "-Wvla", "-Werror"),
]
CROSS = {
    "neon": "aarch64-linux-gnu-gcc",
    "clang-neon": "clang --target=aarch64-linux-gnu -ffreestanding",
    "helium": "arm-none-eabi-gcc -mcpu=cortex-m55 -mfloat-abi=hard",
    "m4f": "arm-none-eabi-gcc -mcpu=cortex-m4 -mfloat-abi=hard",
    "m0": "arm-none-eabi-gcc -mcpu=cortex-m0",
    "clang-m0": "clang --target=thumbv6m-none-eabi -ffreestanding",
    "rv32": "riscv64-unknown-elf-gcc -march=rv32imc -mabi=ilp32 -ffreestanding",
    "avr": "avr-gcc -mmcu=atmega328p",
}
EVERY_KERNEL = VARIETY | {f"auto-{name}": spec for name, spec in AUTO_VARIETY.items()}
EVERY_KERNEL |= {
    path.stem: load_spec(path) for path in sorted(ROOT.glob("tests/mutants/specs/*.toml"))
}
every_spec = pytest.mark.parametrize("spec", VARIETY.values(), ids=VARIETY)


def run_tool(tool, *arguments):
    need(tool)
    return run(tool, *map(str, arguments))


def compile_object(spec, folder, *command):
    generate(spec, folder)
    run_tool(
        *command, "-std=c99", *STRICT, "-c", folder / f"{spec.name}.c", "-o", folder / "module.o"
    )
    return folder / "module.o"


def check_object(spec, path):
    """No library, no writable data, no name without the prefix, no double in float32."""
    with path.open("rb") as file:
        elf = ELFFile(file)
        writable = [
            section.name
            for section in elf.iter_sections()
            if section["sh_flags"] & SH_FLAGS.SHF_WRITE and section["sh_size"]
        ]
        symbols = [
            (symbol.name, symbol["st_shndx"] == "SHN_UNDEF")
            for symbol in elf.get_section_by_name(".symtab").iter_symbols()
            if symbol["st_info"]["bind"] != "STB_LOCAL"
        ]
    assert writable == []
    defined = [name for name, undefined in symbols if not undefined]
    assert f"{spec.name}_status_name" in defined
    assert all(name.startswith(f"{spec.name}_") for name in defined)
    for name in (name for name, undefined in symbols if undefined):
        assert name.startswith(("__", "_GLOBAL_OFFSET_TABLE_")) and "mem" not in name, name
        if spec.precision == "float32":
            assert not re.search(r"df|^__aeabi_d|2d$", name), name


@pytest.mark.slow
@every_spec
@pytest.mark.parametrize("cc", ["gcc", "clang"])
def test_host_compilers_give_no_warning_and_a_clean_object(tmp_path, spec, cc):
    builds = [(spec, ["-O2", *compiler.native_flags()]), (spec, ["-O0"])]
    for variant, flags in [*builds, (spec.replace(simd="none"), ["-O3"])]:
        check_object(spec, compile_object(variant, tmp_path, cc, *flags))


@pytest.mark.slow
@pytest.mark.parametrize("cross", CROSS)
@pytest.mark.parametrize("name", ["lidar", "lidar-long", "paper-long", "per-reading-f64-long"])
def test_cross_compilers_give_no_warning_and_a_clean_object(tmp_path, name, cross):
    spec = VARIETY[name].replace(precision="float32") if cross == "avr" else VARIETY[name]
    for level in ("-Os", "-O2"):
        check_object(spec, compile_object(spec, tmp_path, *CROSS[cross].split(), level))


@pytest.mark.parametrize(
    "addition",
    [
        "int lidar_calls;",
        "const int stray = 1;",
        "float expf(float);\nfloat lidar_f(float x) { return expf(x); }",
        "float lidar_f(float x) { return (float)((double)x * 0.1); }",
    ],
)
def test_the_object_check_can_fail(tmp_path, addition):
    generate(LIDAR, tmp_path)
    with (tmp_path / "lidar.c").open("a") as source:
        source.write(addition + "\n")
    run_tool(*CROSS["m4f"].split(), "-c", tmp_path / "lidar.c", "-o", tmp_path / "module.o")
    with pytest.raises(AssertionError):
        check_object(LIDAR, tmp_path / "module.o")


@pytest.mark.parametrize("cxx", ["g++", "clang++"])
def test_two_modules_link_into_one_cpp11_program(tmp_path, cxx):
    other = PAPER.replace(precision="float64", n=3)
    objects = []
    for spec in (LIDAR, other):
        objects.append(compile_object(spec, tmp_path, "gcc").rename(tmp_path / f"{spec.name}.o"))
    (tmp_path / "main.cpp").write_text("""
        #include "lidar.h"
        #include "paper.h"
        #include "lidar.h"
        int main() {
            lidar_real a[LIDAR_N];
            for (lidar_real &x : a) x = 1000;
            const paper_real b[PAPER_N] = {PAPER_MISSING, PAPER_MISSING, PAPER_MISSING};
            lidar_result r;
            paper_result s;
            return lidar_estimate(&lidar_default_model, a, &r) != LIDAR_OK ||
                   paper_estimate(&paper_default_model, b, &s) != PAPER_NO_DATA;
        }
    """)
    run_tool(cxx, "-std=c++11", *STRICT, tmp_path / "main.cpp", *objects, "-o", tmp_path / "main")
    run(tmp_path / "main")


@pytest.mark.parametrize("name", ["lane", "real", "node", "total", "window", "sign", "max", "no"])
def test_a_name_like_those_inside_the_c_does_not_clash(tmp_path, name):
    for simd in ("auto", "none"):
        spec = LIDAR.replace(name=name, simd=simd)
        check_object(spec, compile_object(spec, tmp_path, "gcc"))


@pytest.mark.parametrize("spec", EVERY_KERNEL.values(), ids=EVERY_KERNEL)
def test_every_macro_is_used(spec):
    """The compilers' warnings do the same for functions and variables."""
    for core in (None, "cortex-m0", "cortex-m4f", "cortex-m55", "atmega328p"):
        source = render(spec.replace(core=core))[f"{spec.name}.c"]
        code = re.sub(r"/\*.*?\*/", "", source, flags=re.S)
        defined = set(re.findall(r"^#define (\w+)", code, re.M))
        used = set(re.findall(r"\w+", re.sub(r"(?m)^#define \w+", "", code)))
        assert defined and defined - used == set(), core
        assert not re.search(r"^#if.*\n(#else\n)?#endif", source, re.M), core


def test_stack_grows_no_faster_than_n(tmp_path):
    def stack(n):
        compile_object(LIDAR.replace(n=n), tmp_path, "gcc", "-O1", "-fstack-usage")
        lines = (tmp_path / "module.su").read_text().splitlines()
        return sum(int(line.split("\t")[1]) for line in lines)

    assert stack(4096) - stack(1024) <= 2 * 4 * (4096 - 1024) + 64


def misra_rules(source):
    # Without float.h's macros cppcheck meets the header's #error, and checks nothing.
    macros = ["-DFLT_RADIX=2", "-DFLT_MANT_DIG=24", "-DDBL_MANT_DIG=53"]
    options = ["--addon=misra", "--std=c99", "--enable=style", "--quiet", "--template={id} {line}"]
    found = run_tool("cppcheck", *options, *macros, source)
    return dict(line.split(" ", 1) for line in (found.stdout + found.stderr).splitlines())


@pytest.mark.slow
@every_spec
def test_misra_finds_only_the_documented_deviations(tmp_path, spec):
    generate(spec.replace(simd="none"), tmp_path, self_test=True)
    page = (ROOT / "docs/safety.md").read_text()
    deviations = {f"misra-c2012-{rule}" for rule in re.findall(r"^\| (\d+\.\d+) ", page, re.M)}
    found = misra_rules(tmp_path / f"{spec.name}.c")
    assert "misra-c2012-19.2" in found, "the add-on did not run"
    assert {rule: line for rule, line in found.items() if rule not in deviations} == {}
