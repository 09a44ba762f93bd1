"""The package works once installed, away from the checkout."""

import os
import shutil
import sys

import pytest
from support import ROOT, need, run

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("form", ["wheel", "git"])
def test_an_installed_copy_generates_verifies_and_runs(tmp_path, form):
    need("git")
    source, site, work = tmp_path / "source", tmp_path / "site", tmp_path / "work"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info"))
    pip = [sys.executable, "-m", "pip"]
    offline = ["--no-deps", "--no-build-isolation", "--no-index"]
    if form == "wheel":
        run(*pip, "wheel", *offline, "--wheel-dir", tmp_path, source)
        what = next(tmp_path.glob("*.whl"))
    else:
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for step in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
            run("git", *identity, *step, cwd=source)
        what = f"git+{source.as_uri()}"
    run(*pip, "install", *offline, "--target", site, what)
    shutil.rmtree(source)

    assert {path.name.partition("-")[0] for path in site.iterdir()} == {"bin", "cluttergen"}
    for folder, package in [("generator", ""), ("templates",) * 2, ("c_runtime",) * 2]:
        for path in (ROOT / folder).rglob("*"):
            if path.is_file() and path.suffix != ".pyc":
                assert (site / "cluttergen" / package / path.relative_to(ROOT / folder)).exists()

    work.mkdir()
    (work / "log.txt").write_text("1000\n1002\n3500\n998\n1000\n")
    options = {"cwd": work, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = run(sys.executable, "-c", "import cluttergen; print(cluttergen.__file__)", **options)
    assert where.stdout.startswith(str(site))
    command = site / "bin/cluttergen"
    run(command, "generate", ROOT / "docs/lidar.toml", "--n", "5", "-o", "c", **options)
    assert "matches" in run(command, "verify", "c", "--windows", "20", **options).stdout
    row = (
        run(command, "run", "c/lidar.toml", "log.txt", **options).stdout.splitlines()[1].split(",")
    )
    assert float(row[1]) == pytest.approx(1000, abs=0.01) and row[4] == "ok"
