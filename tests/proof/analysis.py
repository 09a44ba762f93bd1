"""Eva on a module's own files, called with anything that its header allows."""

import itertools
import re
import subprocess
from typing import NamedTuple

from kernels.auto.specs import VARIETY
from kernels.tracker.trackers import LIDAR

from cluttergen.codegen.generation import open_module
from cluttergen.kernels import kernel_for

SPECS = {name: spec for name, spec in VARIETY.items() if name.endswith(("32", "64", "options"))}
SPECS["tuned"] = LIDAR.replace(name="tank")
MACHINES = {"32-bit int": "gcc_x86_32", "16-bit int": "gcc_x86_16"}
_OPTIONS = [
    "-eva",
    *("-eva-no-print", "-eva-no-show-progress", "-eva-msg-key=-initial-state"),
    *("-warn-special-float", "none"),  # NaN and infinity are defined by IEEE 754
    "-warn-signed-downcast",  # not undefined, but it would hide an overflow
    *("-eva-min-loop-unroll", "256", "-eva-no-builtins-auto"),
]
# These add precision and assume nothing: Eva keeps apart which challenger was best, and whether
# init took the model.
_TUNED_OPTIONS = [
    *("-eva-slevel-function", "best_challenger:100,contest:500,main:100,tank_tracker_init:10"),
    *("-eva-split-return-function", "best_challenger:full,tank_tracker_init:full"),
]

# Every loop counts its turns. One with no constant bound would overflow the count: an alarm.
_HARNESS = """\
#include <float.h>
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include "__fc_builtin.h"

#define for(...) for (int32_t turns_ = 0; turns_ >= 0; turns_ = -1) \\
    for (__VA_ARGS__) if (turns_++ < 0) {{}} else
#define while(...) for (; (__VA_ARGS__);)
#define __builtin_fabsf(x) (((x) < 0.0f) ? -(x) : (x))
#define __builtin_fabs(x) (((x) < 0.0) ? -(x) : (x))
#include "{name}.c"

static volatile int any_;
#define ANY(x) Frama_C_make_unknown((char *)&(x), sizeof(x))
#define READ(x) any_ = (x) > 0 /* an alarm if it was left unset */
#define HOLDS(x) if (!(x)) {{ any_ = 1 / 0; }} /* an alarm if it may be false */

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


def _reads(interface, name):
    return " ".join(f"READ({name}_.{slot.path});" for slot in interface.slots(f"@_{name}"))


def _states(interface, function, auto):
    """What may be in a tracker before a call, and what must hold after it.

    The tuned tracker points to its model, so its proof is an induction. Init and resume leave
    a null pointer, or the model's with every field set. From any such state, so does each call.
    """
    if auto:
        return [("ANY(tracker_);", "")]
    after = (
        "HOLDS((tracker_.model == NULL) || (tracker_.model == &model_)); "
        f"if (tracker_.model != NULL) {{ {_reads(interface, 'tracker')} }}"
    )
    before = {"tracker_init": [""], "tracker_resume": ["ANY(tracker_);"]}.get(function.name) or [
        "@_model model_; ANY(model_); ANY(tracker_); tracker_.model = &model_;",
        "@_model model_; tracker_.model = NULL;",
    ]
    return [(each, after) for each in before]


def _calls(interface, function, auto):
    """With any bytes in each argument, and each choice of null pointers. A result starts unset."""
    lines, choices = [], []
    for c_type, name in function.parameters:
        lines.append(f"{c_type.removeprefix('const ').removesuffix('*').strip()} {name}_;")
        lines += [f"ANY({name}_);"] * (name not in ("result", "tracker"))
        choices.append([f"&{name}_", "NULL"] if c_type.endswith("*") else [f"{name}_"])
    for arguments in itertools.product(*choices):
        call = f"@_{function.name}({', '.join(arguments)});"
        reads = _reads(interface, "result") if "&result_" in arguments else ""
        states = _states(interface, function, auto) if "&tracker_" in arguments else [("", "")]
        for before, after in states:
            yield interface.spell(" ".join([*lines, before, call, reads, after]))


def harness(spec):
    interface = kernel_for(spec).interface
    calls = [call for each in interface.functions for call in _calls(interface, each, spec.auto)]
    cases = (f"    case {k}: {{ {call} break; }}" for k, call in enumerate(calls))
    return _HARNESS.format(name=spec.name, calls="\n".join(cases))


def prove(folder, machine):
    """Analyse the C that is in the folder."""
    spec = open_module(folder).spec
    (folder / "harness.c").write_text(harness(spec))
    command = ["frama-c", "-machdep", MACHINES[machine], folder / "harness.c", *_OPTIONS]
    command += [] if spec.auto else _TUNED_OPTIONS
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
