"""`make prove`: each tracker's C, for a 32-bit int and for a 16-bit one."""

import shutil
import sys
import tempfile
from pathlib import Path

from cluttergen import generate
from proof.analysis import MACHINES, SPECS, prove

if not shutil.which("frama-c"):
    sys.exit("frama-c is not installed; run `make toolchains`, or install Debian's frama-c-base")
proved = True
for name, spec in SPECS.items():
    for machine in MACHINES:
        with tempfile.TemporaryDirectory() as folder:
            generate(spec, folder)
            proof = prove(Path(folder), machine)
        counts = f"{len(proof.alarms)} alarms in {proof.entered} of {proof.functions} functions"
        print(f"{name:16} {machine}: {counts}", *proof.alarms, sep="\n  ", flush=True)
        proved = proved and bool(proof)
print("Proved." if proved else "NOT proved.")
sys.exit(not proved)
