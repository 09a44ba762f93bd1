"""`cluttergen generate`."""

import argparse
import json
import re
import sys
from pathlib import Path

from cluttergen.cli.spec_flags import add_spec_flags, overrides
from cluttergen.codegen.esphome import component_name
from cluttergen.codegen.generation import generate
from cluttergen.codegen.library import is_hidden_on_arduino
from cluttergen.spec import load_spec, timing

_YAML = """
In the device's YAML, with the path as seen from that file:

external_components:
  - source: {folder}
{name}:

and in a sensor:

    filters:
      - {name}"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("spec", nargs="?", type=Path, metavar="SPEC", help="a TOML spec; flags override it")
    add("-o", "--output", required=True, type=Path, metavar="DIR", help="folder to write into")
    add(
        "--library",
        action="store_true",
        help="make DIR a library for CMake, Arduino, PlatformIO, Zephyr and ESP-IDF",
    )
    add("--esphome", action="store_true", help="write an ESPHome sensor filter into DIR")
    add(
        "--require",
        action="append",
        default=[],
        metavar="KEY",
        help="with --esphome: the YAML must give this number; repeatable",
    )
    add("--self-test", action="store_true", help="add NAME_self_test(), for use at power-on")
    add("--check", action="store_true", help="write nothing; exit 1 if DIR is out of date")
    add("--force", action="store_true", help="replace files that cluttergen did not generate")
    add_spec_flags(parser)


def main(args: argparse.Namespace) -> int:
    spec = load_spec(args.spec, **overrides(args))
    if spec.is_paper_model:
        print(
            "note: using the paper's test model (noise sd 1, half Gaussian clutter); "
            "for a real sensor give --auto, or --noise-sd, --weight and --range, or a spec",
            file=sys.stderr,
        )
    changed = generate(
        spec,
        args.output,
        library=args.library,
        self_test=args.self_test,
        force=args.force,
        check=args.check,
        esphome=args.esphome,
        require=args.require,
    )
    if args.library and is_hidden_on_arduino(spec.name):
        print(
            f"warning: some Arduino cores have their own {spec.name}.h, which hides this one; "
            f"choose another --name, or in a sketch include <cluttergen_{spec.name}.h>",
            file=sys.stderr,
        )
    for warning in timing.seconds_warnings(spec) if args.esphome else ():
        print(warning, file=sys.stderr)
    for path in changed:
        print(f"{'out of date:' if args.check else 'wrote'} {path}")
    if not changed:
        print(f"{args.output} is up to date")
    elif args.check:
        print("run the same command without --check to bring it up to date", file=sys.stderr)
        return 1
    elif args.esphome:
        folder = args.output.as_posix()
        folder = folder if re.fullmatch(r"[\w./-]+", folder) else json.dumps(folder)
        print(_YAML.format(folder=folder, name=component_name(spec)))
    return 0
