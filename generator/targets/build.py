"""Cross-compiling and linking, in a folder that the caller owns."""

import itertools
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike

from cluttergen.errors import CluttergenError
from cluttergen.targets.families import FAMILIES
from cluttergen.targets.image import Image, plain_name
from cluttergen.targets.table import Target
from cluttergen.targets.tools import DoesNotFitError, MissingToolError, run_tool

_FIRMWARE = Path(__file__).with_name("firmware")
_SECTIONS = ("-ffunction-sections", "-fdata-sections")
# Link-time optimisation would melt the functions being measured into the harness.
_MEASURABLE = ("-gdwarf-4", "-fstack-usage", "-fno-lto")
_OVERFLOW = re.compile(r"not within region|will not fit|overlaps section|(is|variable.*) too large")


class Build:
    """One compiler with one set of flags. `flags` come after the target's and override them."""

    def __init__(
        self, target: Target, folder: Path, dtype: DTypeLike, flags: Sequence[str] = ()
    ) -> None:
        self.target = target
        self._family = FAMILIES[target.family]
        self._folder = folder
        self.flags = (*_SECTIONS, *target.flags, *flags)
        if not any(flag.startswith("-O") for flag in self.flags):
            self.flags += ("-O2",)
        self._real = {"f4": "float", "f8": "double", "i4": "int32_t"}[np.dtype(dtype).str[1:]]
        self._objects: list[Path] = []
        self._object_names = (folder / f"{number}.o" for number in itertools.count())
        self._frames: dict[str, int | None] = {}

        macros = self._macros()
        self.compiler = f"{target.toolchain}gcc {macros['__VERSION__'].strip(chr(34)).split()[0]}"
        if self._real == "double" and macros["__SIZEOF_DOUBLE__"] != "8":
            raise DoesNotFitError(
                f"float64 needs a 64-bit double, and on {target.name} double has 32 bits; "
                "generate with --precision float32"
            )

    def add(self, source: Path, include: Path) -> None:
        """Compile a source file, to be part of all that is linked."""
        self._objects.append(self._compile(source, "-iquote", str(include.absolute())))

    def link_alone(self, entry: str, *kept: str) -> Image:
        """Link only what `entry` and the `kept` symbols need: no start-up code, no harness."""
        roots = [f"-Wl,--require-defined={symbol}" for symbol in (entry, *kept)]
        if not self._family.bare_metal:  # there the C library is shared with every other program
            roots += ["-nolibc", "-Wl,--unresolved-symbols=ignore-all"]
        return self._link("alone.elf", "-nostartfiles", f"-Wl,--entry={entry}", *roots)

    def link_harness(self, inputs: int, outputs: int) -> Image:
        """Link a program that passes rows of numbers through cluttergen_probe."""
        shape = {"REAL": self._real, "INPUTS": inputs, "OUTPUTS": outputs}
        defines = [f"-DCLUTTERGEN_{key}={value}" for key, value in shape.items()]
        sources = [_FIRMWARE / name for name in ("harness.c", *self._family.firmware)]
        return self._link("harness.elf", *(self._compile(path, "-w", *defines) for path in sources))

    def _compile(self, source: Path, *options: str) -> Path:
        output = next(self._object_names)
        self._gcc(*options, "-c", source.absolute(), "-o", output)
        usage = output.with_suffix(".su")
        for line in usage.read_text(errors="replace").splitlines() if usage.exists() else ():
            place, size, kind = line.rsplit("\t", 2)
            name = plain_name(place.rpartition(":")[2])
            other = self._frames.get(name, 0)  # static functions may share a name
            unbounded = kind == "dynamic" or other is None
            self._frames[name] = None if unbounded else max(int(size), other or 0)
        return output

    def _link(self, name: str, *options: str | Path) -> Image:
        flash, ram = self.target.flash, self.target.ram
        if self._family.semihosted and flash and ram:
            layout = {"flash": flash.origin, "ram": ram.origin, "ram_end": ram.origin + ram.size}
            options += tuple(f"-Wl,--defsym=cluttergen_{k}={v:#x}" for k, v in layout.items())
            options += ("-nostartfiles", "-T", _FIRMWARE / "semihosted.ld")
        output = self._folder / name
        common = ("-static", "-Wl,--gc-sections", "-Wl,--build-id=none")
        libm = [] if "-nolibc" in options else ["-lm"]
        self._gcc(*common, *options, *self._objects, *libm, "-o", output)
        return Image(output, self.target, self._frames)

    def _macros(self) -> dict[str, str]:
        try:
            text = self._gcc("-dM", "-E", "-xc", "-", stdin="#include <string.h>\n")
        except CluttergenError as error:
            if re.search(r"string\.h|picolibc\.specs", str(error)):
                what = f"the C library of {self.target.toolchain}gcc"
                raise MissingToolError.of(what, self._family.libc_package) from error
            raise
        macros = dict(re.findall(r"^#define (\w+) (.*)$", text, re.MULTILINE))
        if "__VERSION__" not in macros:
            raise CluttergenError("the flags stop the compiler from compiling; check them")
        return macros

    def _gcc(self, *arguments: str | Path, stdin: str = "") -> str:
        command = [*self.flags, *_MEASURABLE, *arguments]
        try:
            return run_tool(f"{self.target.toolchain}gcc", command, stdin)
        except CluttergenError as error:
            if _OVERFLOW.search(str(error)):
                if self.target.ram and ".bss" in str(error):
                    check_fit(self.target, flash=0, ram=self.target.ram.size + 1)
                raise DoesNotFitError(
                    f"the code does not fit in the memory of {self.target.name}; choose a "
                    "smaller n, or compile with -Os"
                ) from error
            raise


def check_fit(target: Target, flash: int, ram: int) -> None:
    """Refuse what needs more bytes than the target has: a stack overflow corrupts silently."""
    for what, needed, memory in (("RAM", ram, target.ram), ("flash", flash, target.flash)):
        if memory and needed > memory.size:
            raise DoesNotFitError(
                f"this needs at least {needed:,} bytes of {what}, and {target.name} has "
                f"{memory.size:,}; choose a smaller n or a larger target"
            )
