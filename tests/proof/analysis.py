"""Eva on a module's own files, called with anything that its header allows."""

import itertools
import re
import subprocess
from typing import NamedTuple

from kernels.auto.specs import VARIETY

from cluttergen.codegen.generation import open_module
from cluttergen.kernels import kernel_for

SPECS = {name: spec for name, spec in VARIETY.items() if name.endswith(("32", "64", "options"))}
MACHINES = {"32-bit int": "gcc_x86_32", "16-bit int": "gcc_x86_16"}
_OPTIONS = [
    "-eva",
    *("-eva-no-print", "-eva-no-show-progress", "-eva-msg-key=-initial-state"),
    *("-warn-special-float", "none"),  # NaN and infinity are defined by IEEE 754
    "-warn-signed-downcast",  # not undefined, but it would hide an overflow
    *("-eva-min-loop-unroll", "64", "-eva-no-builtins-auto"),
]

# Every loop counts its turns. One with no constant bound would overflow the count: an alarm.
_HARNESS = """\
#include <float.h>
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include "__fc_builtin.h"

static int32_t turns_;
#define for(...) for (__VA_ARGS__) if (turns_++ < 0) {{}} else
#define while(...) while (__VA_ARGS__) if (turns_++ < 0) {{}} else
#define __builtin_fabsf(x) (((x) < 0.0f) ? -(x) : (x))
#define __builtin_fabs(x) (((x) < 0.0) ? -(x) : (x))
#include "{name}.c"

static volatile int any_;
#define ANY(x) Frama_C_make_unknown((char *)&(x), sizeof(x))
#define READ(x) any_ = (x) > 0 /* an alarm if it was left unset */

int main(void)
{{
    switch (any_) {{
{calls}
    default: break;
    }}
    return 0;
}}
"""


class Proof(NamedTuple):
    alarms: list[str]
    entered: int  # functions that Eva analysed
    functions: int

    def __bool__(self):
        return not self.alarms and self.entered == self.functions


def _calls(function, result_fields):
    """With any bytes in each argument, and each choice of null pointers. A result starts unset."""
    lines, choices = [], []
    for c_type, name in function.parameters:
        lines.append(f"{c_type.removeprefix('const ').removesuffix('*').strip()} {name}_;")
        lines += [f"ANY({name}_);"] * (name != "result")
        choices.append([f"&{name}_", "NULL"] if c_type.endswith("*") else [f"{name}_"])
    for arguments in itertools.product(*choices):
        call = f"@_{function.name}({', '.join(arguments)});"
        reads = [f"READ(result_.{field});" for field in result_fields if "&result_" in arguments]
        yield " ".join([*lines, call, *reads])


def harness(spec):
    interface = kernel_for(spec).interface
    fields = [slot.path for slot in interface.slots("@_result")]
    calls = [interface.spell(call) for each in interface.functions for call in _calls(each, fields)]
    cases = (f"    case {k}: {{ {call} break; }}" for k, call in enumerate(calls))
    return _HARNESS.format(name=spec.name, calls="\n".join(cases))


def prove(folder, machine):
    """Analyse the C that is in the folder."""
    (folder / "harness.c").write_text(harness(open_module(folder).spec))
    command = ["frama-c", "-machdep", MACHINES[machine], folder / "harness.c", *_OPTIONS]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    output = re.sub(r"\n +", " ", done.stdout + done.stderr)
    summary = re.search(
        r"(\d+) functions analyzed \(out of (\d+)\).* (\d+) alarms? generated", output
    )
    if done.returncode or not summary:
        raise RuntimeError(f"Frama-C failed:\n{done.stdout}{done.stderr}")
    alarms = re.findall(r"^\[eva:alarm\] (?:\S*/)?(.*)", output, re.M)
    assert len(alarms) >= int(summary[3]), output
    return Proof(alarms, int(summary[1]), int(summary[2]))
