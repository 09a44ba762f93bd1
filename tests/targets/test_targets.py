"""Building for the emulated targets, running there, and the instruments that measure."""

import dataclasses
import re
import shutil
import subprocess

import numpy as np
import pytest
import unicorn
from elftools.elf.elffile import ELFFile
from emulated import generated, high_water, need_target, probe
from support import ROOT
from unicorn import arm_const

from cluttergen import verify
from cluttergen.errors import CluttergenError
from cluttergen.targets import (
    TARGETS,
    DoesNotFitError,
    EmulationError,
    MissingToolError,
    TargetProgram,
    find_target,
)

pytestmark = pytest.mark.slow

ONE_OF_EACH_FAMILY = ["cortex-m0", "rv32imc", "atmega328p", "aarch64"]
BOARD = """
[my-board]
family = "cortex-m"
toolchain = "arm-none-eabi-"
flags = ["-mcpu=cortex-m3", "-mthumb"]
emulator = ["qemu-system-arm", "-M", "mps2-an385"]
flash = { origin = 0, size = 0x10000 }
ram = { origin = 0x20000000, size = 0x5000 }
"""


def source(folder, text):
    path = folder / "work.c"
    path.write_text(text)
    return [path]


# The table


def test_a_users_own_target_runs(tmp_path):
    (tmp_path / "board.toml").write_text(BOARD)
    board = find_target(str(tmp_path / "board.toml"))
    assert (board.name, board.ram.size) == ("my-board", 0x5000)
    assert find_target(board) is board
    with probe(board, tmp_path, "out[0] = in[0] / 4;") as program:
        assert program.run([[10]]) == 2.5


def test_the_documented_target_file_is_valid(tmp_path):
    example = re.search(r"```toml\n(.*?)```", (ROOT / "docs" / "targets.md").read_text(), re.S)
    (tmp_path / "board.toml").write_text(example[1])
    with probe(find_target(tmp_path / "board.toml"), tmp_path, "out[0] = -in[0];") as program:
        assert program.run([[3]]) == -3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BOARD + "cpu = 3", "unknown key 'cpu'"),
        (BOARD.replace("toolchain", "# toolchain"), "add the key 'toolchain'"),
        (BOARD.replace("ram =", "# ram ="), "ram must be"),
        (BOARD.replace("size = 0x5000", "length = 0x5000"), "ram must be"),
        (BOARD.replace("0x5000", '"20K"'), "ram must be"),
        (BOARD.replace('"cortex-m"', '["z80"]'), "family must be one of"),
        (BOARD.replace('"cortex-m"', '"avr"'), "libsimavr"),
        (BOARD.replace('"cortex-m"', '"aarch64-linux"'), "flash has no meaning"),
        (BOARD.replace('["-mcpu=cortex-m3", "-mthumb"]', '"-mthumb"'), "list of strings"),
        (BOARD + "timeout = nan", "timeout must be"),
        (BOARD + BOARD.replace("my-board", "other"), "holds 2 targets"),
        (BOARD.replace("[my-board]", ""), "under a heading"),
        ("", "holds 0 targets"),
        ("[", "not valid TOML"),
    ],
)
def test_a_bad_target_file_is_explained(tmp_path, text, message):
    (tmp_path / "board.toml").write_text(text)
    with pytest.raises(CluttergenError, match=message):
        find_target(tmp_path / "board.toml")


def test_an_unknown_target_lists_the_known(tmp_path):
    with pytest.raises(CluttergenError, match=r"unknown target 'm4'.*cortex-m4f"):
        find_target("m4")
    with pytest.raises(CluttergenError, match="cannot read the target file"):
        find_target(tmp_path / "absent.toml")


# Running


@pytest.mark.parametrize(
    ("target", "real"),
    [(name, "float") for name in TARGETS] + [("cortex-m7", "double"), ("aarch64", "double")],
)
def test_more_rows_than_fit_in_memory_come_back_bit_for_bit(target, real, tmp_path):
    dtype = np.float32 if real == "float" else np.float64
    rows = np.frombuffer(np.random.default_rng(0).bytes(48000), dtype).reshape(-1, 6)
    assert np.isnan(rows).any()
    body = "memcpy(out, in + 1, 5 * sizeof *in);"
    options = {"before": "#include <string.h>", "shape": (6, 5), "real": real}
    with probe(target, tmp_path, body, **options) as program:
        assert program.run(rows).tobytes() == rows[:, 1:].tobytes()
        assert program.run(rows[:1]).tobytes() == rows[:1, 1:].tobytes()
        assert program.run(rows[:0]).shape == (0, 5)


def test_flags_override_the_default_level(tmp_path):
    before = "#ifndef __OPTIMIZE_SIZE__\n#error not small\n#endif"
    with probe("cortex-m4f", tmp_path, "*out = 1;", before=before, flags=["-Os"]) as program:
        assert program.run([[0]]) == 1
    with pytest.raises(CluttergenError, match="not small"):
        probe("cortex-m4f", tmp_path, "*out = 1;", before=before)


@pytest.mark.parametrize(
    ("target", "package"),
    [
        ("cortex-m4f", "gcc-arm-none-eabi"),
        ("rv32imc", "gcc-riscv64-unknown-elf"),
        ("atmega328p", "gcc-avr"),
        ("aarch64", "gcc-aarch64-linux-gnu"),
    ],
)
def test_a_missing_compiler_is_named_with_its_package(target, package, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(MissingToolError, match=f"gcc is not installed.*apt install {package}$"):
        TargetProgram(target, [], tmp_path, np.float32, 1, 1)


def test_a_missing_emulator_or_library_is_named_with_its_package(tmp_path, monkeypatch):
    need_target("rv32imc")
    with pytest.raises(MissingToolError, match="apt install libnewlib-arm-none-eabi"):
        probe("cortex-m0", tmp_path, "", flags=["-nostdinc"])
    which = shutil.which
    monkeypatch.setattr(shutil, "which", lambda tool: None if "qemu" in tool else which(tool))
    with pytest.raises(MissingToolError, match=r"qemu-system-riscv32 .* qemu-system-misc"):
        probe("rv32imc", tmp_path, "")


@pytest.mark.parametrize("name", ONE_OF_EACH_FAMILY)
def test_a_hang_is_stopped_and_a_crash_is_reported(name, tmp_path, monkeypatch):
    crash = '__asm__("jmp 0x7000");' if name == "atmega328p" else "__builtin_trap();"
    body = f"if (*in == 1) for (;;) {{}} if (*in == 2) {{ {crash} }} *out = 7;"
    with probe(name, tmp_path, body) as program:
        with pytest.raises(EmulationError, match=f"crashed on {name}.*4 of 8 bytes"):
            program.run([[0], [2]])
        assert program.run([[0]]) == 7

    started, popen = [], subprocess.Popen

    def remember(*args, **options):
        started.append(popen(*args, **options))
        return started[-1]

    with probe(dataclasses.replace(TARGETS[name], timeout=0.2), tmp_path, body) as program:
        monkeypatch.setattr(subprocess, "Popen", remember)
        with pytest.raises(EmulationError, match=f"{name} hung"):
            program.run([[0], [1]])
    assert started[-1].returncode < 0


def test_an_emulator_that_refuses_is_quoted(tmp_path):
    board = dataclasses.replace(TARGETS["cortex-m0"], emulator=["qemu-system-arm", "-M", "none2"])
    with (
        probe(board, tmp_path, "") as program,
        pytest.raises(EmulationError, match="unsupported machine"),
    ):
        program.run([[0]])


@pytest.mark.parametrize("target", ["cortex-m0", "atmega328p"])
@pytest.mark.parametrize("storage", ["static", "auto"])
def test_too_little_ram_is_refused_and_just_enough_works(target, storage, tmp_path):
    def body(size):
        fill = "for (unsigned i = 0; i < sizeof a; i++) a[i] = 1;"
        return f"{storage} volatile char a[{size}]; {fill} *out = *in + a[0];"

    ram = TARGETS[target].ram.size
    with pytest.raises(DoesNotFitError, match=target):
        probe(target, tmp_path, body(ram - 8))
    with probe(target, tmp_path, body(ram - 200)) as program:
        assert program.run([[2]]) == 3


def test_too_little_flash_is_refused(tmp_path):
    with pytest.raises(DoesNotFitError, match="bytes of flash, and cortex-m0 has 262,144"):
        probe("cortex-m0", tmp_path, "static const char a[1 << 18] = {1}; *out = a[(int)*in];")


def test_float64_on_avr_says_what_to_do(tmp_path):
    with pytest.raises(DoesNotFitError, match=r"double has 32 bits.*--precision float32"):
        probe("atmega328p", tmp_path, "", real="double")


# The generated C

FLOAT32_LANES = {
    "cortex-m0": "integer",
    "cortex-m4f": "scalar",
    "cortex-m7": "scalar",
    "cortex-m55": "helium",
    "rv32imc": "integer",
    "rv32imafc": "scalar",
    "atmega328p": "scalar",
    "aarch64": "neon",
}


@pytest.mark.parametrize(
    ("target", "precision", "lanes"),
    [(name, "float32", FLOAT32_LANES[name]) for name in TARGETS]
    + [(name, "float64", "scalar") for name in ("cortex-m7", "cortex-m4f", "rv32imc")]
    + [("aarch64", "float64", "neon")],
)
def test_generated_c_matches_the_reference(target, precision, lanes, tmp_path):
    need_target(target)
    (build,) = verify(generated(tmp_path, precision=precision), target=target, windows=100).builds
    assert build.failure is None
    assert (build.lanes, build.windows) == (lanes, 100)


@pytest.mark.parametrize(
    ("target", "changes", "flags"),
    [
        ("cortex-m55", {"n": 131}, []),
        ("cortex-m55", {"n": 7, "kind": "per_reading"}, ["-Os", "-ffast-math"]),
        ("aarch64", {"n": 131, "start": "paper"}, ["-ffast-math"]),
        ("cortex-m0", {"n": 131}, ["-Os"]),
        ("atmega328p", {"n": 9}, ["-Os", "-DLIDAR_INTEGER"]),
    ],
)
def test_other_windows_and_flags_match_the_reference(target, changes, flags, tmp_path):
    need_target(target)
    (build,) = verify(generated(tmp_path, **changes), target=target, windows=40, flags=flags).builds
    assert build.failure is None


def test_an_edit_that_only_the_target_compiles_is_caught(tmp_path):
    need_target("atmega328p")
    path = generated(tmp_path, n=3) / "lidar.c"
    broken = """
        #undef lidar_estimate
        lidar_status lidar_estimate(const lidar_model *m, const lidar_real *x, lidar_result *r) {
            lidar_status status = unedited(m, x, r);
            r->variance *= sizeof(int) == 2 ? 1.1f : 1.0f;
            return status;
        }
    """
    path.write_text(f"#define lidar_estimate unedited\n{path.read_text()}{broken}")
    assert verify(tmp_path, windows=10).passed
    assert not verify(tmp_path, target="atmega328p", windows=10).passed


@pytest.mark.parametrize(
    ("target", "vector_fma"),
    [("cortex-m55", r"vfm[as]s?\.f32 q"), ("aarch64", r"fml[as] v\d+\.4s")],
)
def test_vector_instructions_are_executed(target, vector_fma, tmp_path):
    body = "lidar_result r; lidar_estimate(&lidar_default_model, in, &r); *out = r.mean;"
    options = {"before": '#include "lidar.h"', "sources": [generated(tmp_path) / "lidar.c"]}
    with probe(target, tmp_path, body, shape=(20, 1), **options) as program:
        (cost,) = program.count([np.linspace(990, 1010, 20)])
        code = program.image.instructions
    assert sum(n for at, n in cost.executed.items() if re.match(vector_fma, code[at].text)) > 20


# Counting

LIBM = """
#include <math.h>
float work(const float *x) { return expf(x[0]) / x[1] + (x[0] > 1 ? logf(x[1]) : 0); }
"""
CALL_WORK = {"body": "*out = 3 * work(in);", "before": "float work(const float *);"}


def unicorn_count(image, row):
    """Thumb instructions in one call of `work`, by a second emulator and decoder."""
    cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
    cpu.ctl_set_cpu_model(arm_const.UC_CPU_ARM_CORTEX_M4)
    ram, stop = image.target.ram.origin, 0xF000
    cpu.mem_map(0, 0x10000)
    cpu.mem_map(ram, 0x4000)
    with image.path.open("rb") as file:
        for segment in ELFFile(file).iter_segments("PT_LOAD"):
            cpu.mem_write(segment["p_vaddr"], segment.data())
    cpu.mem_write(ram + 0x3F00, np.float32(row).tobytes())
    cpu.reg_write(arm_const.UC_ARM_REG_R0, ram + 0x3F00)
    cpu.reg_write(arm_const.UC_ARM_REG_SP, ram + 0x3F00)
    cpu.reg_write(arm_const.UC_ARM_REG_LR, stop | 1)
    executed = []

    def on_block(cpu, address, size, _):
        end = address + size
        while address < end:
            executed.append(address)
            address += 4 if cpu.mem_read(address + 1, 1)[0] >= 0xE8 else 2

    cpu.hook_add(unicorn.UC_HOOK_BLOCK, on_block)
    cpu.emu_start(image.function("work").start | 1, stop)
    return len(executed)


@pytest.mark.parametrize("target", ["cortex-m0", "cortex-m4f"])
def test_instruction_counts_equal_unicorns(target, tmp_path):
    rows = [[0.5, 2], [3, 7], [-20, 0.001]]
    options = {"sources": source(tmp_path, LIBM), "shape": (2, 1)}
    with probe(target, tmp_path, **CALL_WORK, **options) as program:
        counts = [cost.instructions for cost in program.count(rows, "work")]
        assert counts == [unicorn_count(program.image, row) for row in rows]
    assert len(set(counts)) > 1


@pytest.mark.parametrize("target", TARGETS)
def test_divisions_and_roots_are_counted_within_the_entry_alone(target, tmp_path):
    work = """
        static inline __attribute__((always_inline)) float ratio(float a, float b) { return a / b; }
        float work(const float *x) {
            float sum = __builtin_sqrtf(x[0]);
            for (int i = 0; i < x[0]; i++) sum = ratio(sum, x[1]);
            return sum;
        }
    """
    options = {"sources": source(tmp_path, work), "shape": (2, 1), "before": CALL_WORK["before"]}
    with probe(target, tmp_path, "*out = in[1] / work(in);", **options) as program:
        few, many = program.count([[2, 3], [9, 3]], "work")
        (whole,) = program.count([[9, 3]])
        profile = program.profile([many])
    assert (few.divisions, many.divisions, whole.divisions) == (2, 9, 10)
    assert few.square_roots == many.square_roots == 1
    assert few.instructions < many.instructions < whole.instructions
    assert sum(profile.values()) == many.instructions
    assert profile["work", "ratio"] >= 9
    assert (many.cycles is not None) == (target == "atmega328p")


def test_avr_cycles_equal_a_known_delay(tmp_path):
    with probe("atmega328p", tmp_path, "__builtin_avr_delay_cycles(70000);") as program:
        assert program.count([[0]])[0].cycles == 70000 + 4  # and the return


# The stack

DEEP = """
#include <math.h>
#include <stdint.h>
typedef struct { float a[6]; } big;
__attribute__((noinline, noclone)) float by_value(int i, big b) { return logf(b.a[i % 6]) / i; }
__attribute__((noinline)) static float wide(int64_t a) { return (a << 35) / (a + 3); }
float work(const float *x) {
    volatile float room[70];
    big b = {{x[0], x[1], x[0], x[1], x[0], x[1]}};
    room[0] = x[1];
    switch ((int)x[0]) {
    case 1: return by_value(x[0], b) + room[0];
    case 2: return wide(x[1]) * room[0];
    case 3: return expf(room[0]) + 1;
    case 4: return sqrtf(room[0]) + 2;
    case 5: return room[0] / x[0];
    default: return 0;
    }
}
"""


@pytest.mark.parametrize(
    ("target", "flags"),
    [(name, "-Os") for name in TARGETS]
    + [("cortex-m0", "-O0"), ("atmega328p", "-mcall-prologues"), ("rv32imc", "-msave-restore")],
)
def test_the_stack_bound_covers_the_high_water_mark_with_library_helpers(target, flags, tmp_path):
    rows = [[case, x] for case in range(1, 7) for x in (1e-40, 0.3, 7.7, 200, -200)]
    options = {"sources": source(tmp_path, DEEP), "before": CALL_WORK["before"], "flags": [flags]}
    used, bound = high_water(target, tmp_path, "work", "in", rows, **options)
    assert 280 < used <= bound < used + 80


@pytest.mark.parametrize(
    ("work", "reason"),
    [
        ("float work(const float *x) { return *x > 0 ? work(x + 1) / work(x + 2) : 1; }", "recurs"),
        ("float work(const float *x) { volatile char a[(int)*x]; return a[0]; }", "variable-len"),
        ("float (*volatile f)(void); float work(const float *x) { return f() + *x; }", "pointer"),
    ],
)
def test_a_stack_without_a_bound_is_refused(work, reason, tmp_path):
    with pytest.raises(CluttergenError, match=f"cannot bound the stack.* work .*{reason}"):
        probe("cortex-m4f", tmp_path, **CALL_WORK, sources=source(tmp_path, work))
