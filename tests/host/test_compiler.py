"""Finding a compiler, with or without one on the PATH, and the cache of what it builds."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sensors import LIDAR, THERMOMETER
from support import cluttergen, need

from cluttergen import CluttergenError, Estimator, Status, compiler, generate, processes
from cluttergen.cli import main
from cluttergen.host import cache

pytestmark = pytest.mark.slow


def test_builds_are_cached_by_content():
    first = cache.build({"a.c": b"int a = 1;"}, ["-O1"])
    inode = first.stat().st_ino
    assert cache.build({"a.c": b"int a = 1;"}, ["-O1"]).stat().st_ino == inode
    assert cache.build({"a.c": b"int a = 2;"}, ["-O1"]) != first
    assert cache.build({"a.c": b"int a = 1;"}, ["-O2"]) != first


def test_a_cache_that_cannot_be_made_is_done_without(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    assert Estimator(THERMOMETER).estimate([20] * 8).status is Status.OK


def test_a_fast_math_build_leaves_pythons_arithmetic_alone():
    Estimator(THERMOMETER, flags=["-ffast-math"])
    assert np.finfo(float).tiny / 4 > 0


@pytest.mark.parametrize("damage", [lambda b: b[: len(b) // 2], lambda b: bytes(len(b))])
def test_a_damaged_cache_is_built_again(tmp_path, damage):
    generate(THERMOMETER.replace(simd="none"), tmp_path)
    (tmp_path / "log").write_text("20\n" * 8)
    options = {"cwd": tmp_path, "env": os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")}}
    commands = [("run", "thermo.toml", "log"), ("verify", ".", "--windows", 1)]
    first = [cluttergen(*command, **options).stdout for command in commands]
    files = [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]
    assert all(first) and files
    for path in files:
        path.write_bytes(damage(path.read_bytes()))
    assert [cluttergen(*command, **options).stdout for command in commands] == first


@pytest.mark.parametrize("changes", [{"PATH": "", "CC": ""}, {"CC": "no-such-compiler"}])
def test_a_missing_compiler_names_ziglang_first(tmp_path, changes, monkeypatch, capsys):
    generate(LIDAR, tmp_path)
    monkeypatch.setitem(sys.modules, "ziglang", None)
    for name, value in changes.items():
        monkeypatch.setenv(name, value)
    assert main(["verify", str(tmp_path)]) == 2
    message = capsys.readouterr().err
    assert message.index("pip install ziglang") < message.index("install gcc or clang")


def test_verify_run_and_fit_need_only_ziglang(tmp_path):
    rng = np.random.default_rng(0)
    readings = np.where(rng.random(400) < 0.2, rng.uniform(0, 4000, 400), rng.normal(1000, 5, 400))
    np.savetxt(tmp_path / "log.txt", readings, "%.1f")
    generate(LIDAR, tmp_path / "c")
    bare = {"PATH": "", "CC": "", "XDG_CACHE_HOME": str(tmp_path / "cache")}
    verified, ran, fitted = (
        cluttergen(*command, cwd=tmp_path, env=os.environ | bare)
        for command in (
            ["verify", "c", "--windows", 20, "--flags=-O0"],
            ["run", "c/lidar.toml", "log.txt"],
            ["fit", "log.txt"],
        )
    )
    assert [done.returncode for done in (verified, ran, fitted)] == [0, 0, 0], verified.stderr
    assert "integer  ok" in verified.stdout and "scalar   ok" in verified.stdout
    assert verified.stderr.count("compiling with zig") == 1 and "zig" not in ran.stderr
    rows = [line.split(",") for line in ran.stdout.splitlines()[1:]]
    assert len(rows) == 20 and all(abs(float(row[1]) - 1000) < 6 for row in rows)
    assert "noise_sd" in fitted.stdout


def script(path, body):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)


@pytest.mark.parametrize("body", ["exit 1", "echo '#define _MSC_VER 1940'"])
def test_a_compiler_that_cannot_serve_is_passed_over(body, tmp_path, monkeypatch):
    script(tmp_path / "cc", body)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setattr(compiler, "predefined_macros", compiler.predefined_macros.__wrapped__)
    assert compiler.is_zig(compiler.host_compiler())


def test_microsofts_compiler_is_refused_by_name(tmp_path, monkeypatch):
    script(tmp_path / "cl.exe", "exit 2")
    monkeypatch.setenv("CC", str(tmp_path / "cl.exe"))
    with pytest.raises(CluttergenError, match=r"Microsoft's flags.*ziglang"):
        compiler.host_compiler()


@pytest.mark.parametrize("text", ["Program Files/cc", '"Program Files/cc" -g'])
def test_cc_may_be_a_relative_path_with_spaces(text, tmp_path, monkeypatch):
    need("gcc")
    script(tmp_path / "Program Files/cc", f'exec {shutil.which("gcc")} "$@"')
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CC", text)
    assert cache.build({"a.c": b"int a;"}, []).is_file()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (r"C:\msys64\bin\gcc.exe -IC:\a\b\ -O2", [r"C:\msys64\bin\gcc.exe", "-IC:\\a\\b\\", "-O2"]),
        (r'"C:\Program Files\cc.exe" -m64', [r"C:\Program Files\cc.exe", "-m64"]),
        (r"-IC:\O'Brien\C# -I\\host\share", [r"-IC:\O'Brien\C#", r"-I\\host\share"]),
        (r'-DNAME=\"a\" -I"a b\\"', ['-DNAME="a"', "-Ia b\\"]),
    ],
)
def test_windows_command_lines_keep_their_backslashes(text, words, monkeypatch):
    monkeypatch.setattr(processes, "ON_WINDOWS", True)
    assert processes.split_command(text) == words


@given(st.lists(st.text("\\\"' a#", max_size=6), max_size=4))
def test_splitting_undoes_pythons_own_quoting_for_windows(words):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(processes, "ON_WINDOWS", True)
        assert processes.split_command(subprocess.list2cmdline(words)) == words
