"""A probe as a program of its own, so that C which crashes or hangs does not take Python along."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cluttergen.errors import CluttergenError
from cluttergen.host import cache
from cluttergen.processes import wait_while_growing

TIMEOUT = 60.0  # seconds for one call

_MAIN = """
#include <stdint.h>
#include <stdio.h>
#include <string.h>

void cluttergen_probe(const REAL *in, REAL *out);

int main(int argc, char **argv)
{
    REAL in[ROW], out[ROW];
    FILE *rows = (argc == 3) ? fopen(argv[1], "rb") : NULL;
    FILE *replies = (argc == 3) ? fopen(argv[2], "wb") : NULL;
    if (rows == NULL || replies == NULL) {
        return 1;
    }
    while (fread(in, sizeof in, 1, rows) == 1) {
        memset(out, 0, sizeof out);
        cluttergen_probe(in, out);
        /* Flushed, so that the replies end at the very row that crashes. */
        if (fwrite(out, sizeof out, 1, replies) != 1 || fflush(replies) != 0) {
            return 1;
        }
    }
    return fclose(rows) + fclose(replies);
}
"""


class CrashError(CluttergenError):
    """The C crashed or hung. `replies` has the rows that it answered first."""

    def __init__(self, message: str, replies: NDArray[Any]) -> None:
        super().__init__(message)
        self.replies = replies


class HostProgram:
    """Calls `void cluttergen_probe(const REAL *in, REAL *out)`, which one of `files` defines."""

    def __init__(
        self, files: Mapping[str, bytes], c_type: str, row: int, flags: Sequence[str]
    ) -> None:
        main = f"#define REAL {c_type}\n#define ROW {row}\n{_MAIN}".encode()
        self._path = cache.build({**files, "cluttergen-main.c": main}, flags, program=True)

    def run(self, rows: NDArray[Any]) -> NDArray[Any]:
        """A row of replies for each row, bit for bit."""
        with tempfile.TemporaryDirectory(prefix="cluttergen-") as folder:
            source, target = Path(folder, "rows.in"), Path(folder, "rows.out")
            rows.tofile(source)
            target.touch()
            # Bare names, since fopen on Windows cannot take every character of a path.
            ended = wait_while_growing([str(self._path), source.name, target.name], target, TIMEOUT)
            replies = np.fromfile(target, rows.dtype)
        replies = replies[: replies.size // rows.shape[1] * rows.shape[1]].reshape(
            -1, rows.shape[1]
        )
        if ended is None:
            raise CrashError(f"the C hung: a call took over {TIMEOUT:g} s", replies)
        if ended.returncode or len(replies) < len(rows):
            message = f"the C crashed (exit status {ended.returncode})\n{ended.stdout[:2000]}"
            raise CrashError(message.strip(), replies)
        return replies
