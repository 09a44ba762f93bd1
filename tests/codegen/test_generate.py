import os
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sensors import LIDAR, VARIETY
from support import ROOT, cluttergen

import cluttergen as package
from cluttergen import CluttergenError, generate, load_spec
from cluttergen.codegen.generation import open_module
from cluttergen.codegen.rendering import render
from cluttergen.spec.precision import PRECISIONS


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_file_flags_and_python_give_the_same_bytes(tmp_path):
    flags = ["--name", "lidar", "--noise-sd", 5, "--range", 0, 4000, "--weight", 0.3]
    for folder, arguments in {"file": [ROOT / "docs/lidar.toml"], "flags": flags}.items():
        env = os.environ | {"PYTHONHASHSEED": str(len(folder))}
        assert cluttergen("generate", *arguments, "-o", tmp_path / folder, env=env).returncode == 0
    generate(LIDAR, tmp_path / "python")
    generate(tmp_path / "python/lidar.toml", tmp_path / "again")
    expected = contents(tmp_path / "file")
    assert sorted(expected) == ["lidar.c", "lidar.h", "lidar.toml"]
    assert all(contents(tmp_path / folder) == expected for folder in ("flags", "python", "again"))


def test_every_file_names_the_version_and_the_licence():
    for text in render(LIDAR).values():
        assert package.__version__ in text.splitlines()[0] and "0BSD" in text.splitlines()[0]


def test_with_no_model_the_command_says_that_it_uses_the_papers(tmp_path):
    done = cluttergen("generate", "--n", 5, "-o", tmp_path)
    assert done.returncode == 0 and "paper's test model" in done.stderr


def test_flags_take_negative_numbers_with_exponents(tmp_path):
    flags = ["--noise-sd", 1, "--weight", 0, "--range", "-1e3", "1e3", "--error-codes", "-127"]
    assert cluttergen("generate", *flags, "-o", tmp_path).returncode == 0
    assert open_module(tmp_path).spec.range == (-1000, 1000)


def test_a_users_file_is_replaced_only_when_forced(tmp_path):
    (tmp_path / "lidar.h").write_text("mine")
    with pytest.raises(CluttergenError, match=r"lidar\.h.*--force"):
        generate(LIDAR, tmp_path)
    assert contents(tmp_path) == {"lidar.h": b"mine"}
    assert len(generate(LIDAR, tmp_path, force=True)) == 3


def test_generating_beside_the_users_own_spec_keeps_it(tmp_path):
    original = (ROOT / "docs/lidar.toml").read_bytes()
    (tmp_path / "lidar.toml").write_bytes(original)
    generate(tmp_path / "lidar.toml", tmp_path)
    with pytest.raises(CluttergenError, match=r"lidar\.toml"):
        generate(load_spec(tmp_path / "lidar.toml", n=5), tmp_path)
    assert (tmp_path / "lidar.toml").read_bytes() == original
    assert open_module(tmp_path).spec == LIDAR


def test_unchanged_files_are_not_touched(tmp_path):
    generate(LIDAR, tmp_path)
    assert generate(LIDAR, tmp_path) == []
    changed = generate(LIDAR.replace(weight=0.2), tmp_path)
    assert [path.name for path in changed] == ["lidar.c", "lidar.toml"]


def test_a_failed_write_leaves_nothing_behind(tmp_path):
    (tmp_path / "lidar.toml").mkdir()
    with pytest.raises(CluttergenError, match="not a regular file"):
        generate(LIDAR, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["lidar.toml"]


def test_a_folder_of_several_modules_asks_which(tmp_path):
    generate(LIDAR, tmp_path)
    generate(LIDAR.replace(name="other"), tmp_path)
    with pytest.raises(CluttergenError, match=r"lidar\.c.*other\.c"):
        open_module(tmp_path)
    assert open_module(tmp_path / "other.c").spec.name == "other"


@given(
    st.floats(allow_nan=False, allow_infinity=False, width=32),
    st.sampled_from(["float32", "float64"]),
)
def test_literals_read_back_exactly(value, precision):
    literal = PRECISIONS[precision].literal(value)
    assert re.fullmatch(r"-?\d+\.\d+(e[+-]\d+)?" + "f" * (precision == "float32"), literal)
    assert np.dtype(precision).type(literal.removesuffix("f")) == value


@pytest.mark.parametrize("spec", VARIETY.values(), ids=VARIETY)
def test_the_c_holds_only_what_the_spec_asks_for(spec):
    source = render(spec.replace(simd="none"))[f"{spec.name}.c"]
    assert not re.search(r"immintrin|arm_neon|arm_mve|INTEGER", source)
    assert ("newton_step" in source) == spec.refine
    assert ("merge_runs" in source) == (spec.n > 32)
    assert ("annealed" in source) == (spec.start == "paper")
    assert ("error_codes" in source) == bool(spec.error_codes)


def test_every_public_name_resolves():
    assert all(getattr(package, name).__name__ == name for name in package.__all__)
