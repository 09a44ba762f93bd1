"""What tests share: tools that may be absent, real logs, and the command line."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


def unavailable(reason):
    """Skip on a user's machine; fail in CI, where everything must be installed."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def need(*tools):
    for tool in tools:
        if shutil.which(tool) is None:
            unavailable(f"{tool} is not installed; run `make toolchains`")


def need_esphome():
    """Its command, which has an environment of its own."""
    path = Path(os.environ.get("ESPHOME", ROOT / ".venv-esphome/bin/esphome"))
    if not path.exists():
        unavailable("ESPHome is not installed; run `make esphome`")
    return path


def real_data(name):
    """Other people's measurements, which are kept beside the checkout and never in it."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the real data file {name} is not in ../shared/data")
    return path


def run(*command, **options):
    """Run a command that must succeed."""
    done = subprocess.run(
        command, capture_output=True, text=True, check=False, timeout=300, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def cluttergen(*args, **options):
    """Run the command line in a process of its own."""
    command = [sys.executable, "-m", "cluttergen", *map(str, args)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)
