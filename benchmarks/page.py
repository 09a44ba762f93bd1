"""Measure everything in docs/performance.md, and the trackers' costs. This is `make bench`."""

import platform
import re
import subprocess
from pathlib import Path

import host
import targets
from pages import fill

from cluttergen import compiler
from cluttergen.targets import MissingToolError

PAGE = "performance.md"


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    version = subprocess.check_output([*compiler.host_compiler(), "--version"], text=True)
    return (
        f"Processor: {found[1] if found else platform.processor()} ({platform.machine()}). "
        f"Compiler: {version.splitlines()[0]}. C library: {' '.join(platform.libc_ver())}."
    )


def main() -> None:
    timed = {
        "machine": machine(),
        "host": host.default_table(),
        "python": host.python_line(),
    }
    print(*timed.values(), sep="\n\n")
    fill(PAGE, timed)
    print("counting instructions on the emulators, which takes some minutes")
    try:
        counted = {key: table() for key, table in targets.TABLES.items()}
    except MissingToolError as error:
        print(f"the emulated figures are left as they were: {error}")
    else:
        fill(PAGE, counted)
        fill("tracker.md", {"cost": targets.tracker_table()})
        fill("auto.md", {"cost": targets.auto_table()})


if __name__ == "__main__":
    main()
