"""C that is cross-compiled once, and then called on the emulator as often as needed."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from cluttergen.targets import counting
from cluttergen.targets.build import Build, check_fit
from cluttergen.targets.counting import Cost
from cluttergen.targets.emulation import emulate, find_emulator
from cluttergen.targets.stack import stack_bound
from cluttergen.targets.table import Target, find_target


class TargetProgram:
    """Calls `void cluttergen_probe(const REAL *in, REAL *out)`, which one of `sources` defines.

    REAL is float, double or int32_t, by `dtype`. `flags` come last, and override the default -O2.
    Use it in a `with` statement, which removes the build at its end.
    """

    def __init__(
        self,
        target: Target | str | os.PathLike[str],
        sources: Sequence[Path],
        include: Path,
        dtype: DTypeLike,
        inputs: int,
        outputs: int,
        flags: Sequence[str] = (),
    ) -> None:
        self.target = find_target(target)
        self._dtype = np.dtype(dtype).newbyteorder("<")
        self._inputs, self._outputs = inputs, outputs
        if self._dtype not in ("<f4", "<f8", "<i4") or min(inputs, outputs) < 1:
            raise ValueError("a probe takes and gives at least one float32, float64 or int32")
        self._folder = tempfile.TemporaryDirectory(prefix="cluttergen-")
        try:
            self.build = Build(self.target, Path(self._folder.name), dtype, flags)
            find_emulator(self.target)
            check_fit(self.target, flash=0, ram=(inputs + outputs) * self._dtype.itemsize)
            for source in sources:
                self.build.add(Path(source), Path(include))
            self.image = self.build.link_harness(inputs, outputs)
            if self.target.ram:
                root = "cluttergen_start" if "cluttergen_start" in self.image.symbols else "main"
                ram = self.image.ram + stack_bound(self.image, root)
                check_fit(self.target, self.image.flash, ram)
        except BaseException:
            self._folder.cleanup()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._folder.cleanup()

    def run(self, rows: ArrayLike) -> NDArray[Any]:
        """Call the probe on each row: (count, inputs) in, (count, outputs) out, bit for bit."""
        return self._emulate(rows, tally=False)

    def count(self, rows: ArrayLike, entry: str = "cluttergen_probe") -> list[Cost]:
        """The cost of each call of `entry`: the probe, or a function that it calls directly."""
        counting.request_tally(self.image, entry)
        self._emulate(rows, tally=True)
        return counting.read_tally(self.image)

    def profile(self, costs: Sequence[Cost]) -> dict[tuple[str, ...], float]:
        """Mean instructions in each C function itself, the costliest first.

        A key is a function, then those inlined in it, then any library helper called from there.
        """
        return counting.profile(self.image, costs)

    def _emulate(self, rows: ArrayLike, tally: bool) -> NDArray[Any]:
        table = np.asarray(rows, dtype=self._dtype)
        if table.ndim != 2 or table.shape[1] != self._inputs:
            raise ValueError(f"rows must have the shape (count, {self._inputs}), not {table.shape}")
        size = len(table) * self._outputs * self._dtype.itemsize
        written = emulate(self.image, table.tobytes(), size, tally)
        return np.frombuffer(written, self._dtype).reshape(-1, self._outputs).copy()
