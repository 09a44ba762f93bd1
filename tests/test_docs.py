"""The README and the first page work as typed, and nothing points to a page that is not there."""

import os
import re
import shutil
import sysconfig

import numpy as np
import pytest
from emulated import need_target
from support import ROOT, need, run

from cluttergen import generate, load_spec

FIRST_PAGES = "".join((ROOT / name).read_text() for name in ("README.md", "docs/auto.md"))
FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.M | re.S)
PROJECT = ["benchmarks", "c_runtime", "docs", "firmware_examples", "generator", "python_ref"]
FILES = [
    path
    for folder in [*PROJECT, "templates", "tests"]
    for path in sorted((ROOT / folder).rglob("*"))
    if path.is_file() and not {"build", "__pycache__", ".esphome"} & {*path.relative_to(ROOT).parts}
]
PAGES = [*sorted(ROOT.glob("*.md")), *(path for path in FILES if path.suffix == ".md")]

# Commands that install things or take minutes: the file that does the same, and how it does so.
RUN_ELSEWHERE = {
    "python3 -m venv .venv && . .venv/bin/activate": ("Makefile", r"-m venv \$\(VENV\)"),
    'pip install ".[plot]"': ("tests/test_install.py", r'run\(\*pip, "install"'),
    "make demo": (".ci/run", r"make .*\bdemo\b"),
    "make test": (".ci/run", r"make .*\btest\b"),
    "make zip": ("tests/codegen/test_library.py", r'run\("make", .*"zip"'),
    "make -C firmware_examples/cortex_m4f run-tank": (
        "tests/test_examples.py",
        r'run_example\("cortex_m4f", .*"run-tank"\)',
    ),
}
APT = "sudo apt install "  # CI installs the Makefile's packages

# What the snippets take for granted of the firmware around them.
FIRMWARE = """
    static float reading = 7.0f, dt = 1.0f;
    static void use(float mean, float variance, float rate) {}
    enum { A0 };
    static int analogRead(int pin) { return 7; }
"""


def blocks(language):
    return [text for found, text in FENCE.findall(FIRST_PAGES) if found == language]


def commands():
    """Those in shell blocks, in order, and then those in the running text."""
    lines = [line.partition("#")[0].strip() for text in blocks("sh") for line in text.splitlines()]
    spans = re.findall(r"`([^`]+)`", FENCE.sub("", FIRST_PAGES))
    inline = [x for x in spans if re.match(r"(cluttergen|make|pip|python3?|sudo|git) |\.ci/", x)]
    return list(dict.fromkeys(filter(None, lines + inline)))


def test_every_block_is_of_a_kind_that_is_tested():
    assert {language for language, _ in FENCE.findall(FIRST_PAGES)} == {"sh", "c", "cpp", "toml"}


def test_every_command_runs_here_or_elsewhere():
    others = {x for x in commands() if not x.startswith(("cluttergen ", APT))}
    assert others == set(RUN_ELSEWHERE)
    for command, (file, pattern) in RUN_ELSEWHERE.items():
        assert re.search(pattern, (ROOT / file).read_text()), command

    (packages,) = (x.removeprefix(APT).split() for x in commands() if x.startswith(APT))
    assert set(packages) <= set((ROOT / "Makefile").read_text().split())
    for extra in ",".join(re.findall(r'"\.\[(.*?)\]"', FIRST_PAGES)).split(","):
        assert f"\n{extra} = [" in (ROOT / "pyproject.toml").read_text()


@pytest.mark.parametrize("emulated", [False, True], ids=["host", "emulated"])
def test_the_cluttergen_commands_run(emulated, tmp_path):
    need("sh")
    rng = np.random.default_rng(0)
    readings = np.where(rng.random(200) < 0.1, rng.uniform(0, 4000, 200), rng.normal(900, 5, 200))
    np.savetxt(tmp_path / "log.csv", readings, "%.1f")
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    for command in commands():
        targets = re.findall(r"--target (\S+)", command)
        is_due = bool(targets) == emulated or command.startswith("cluttergen generate")
        if command.startswith("cluttergen ") and is_due:
            for target in targets:
                need_target(target)
            run("sh", "-c", command, cwd=tmp_path, env=os.environ | {"PATH": path})
    if not emulated:
        means = np.loadtxt(tmp_path / "estimates.csv", delimiter=",", skiprows=1, usecols=2)
        assert np.abs(means[20:] - 900).max() < 25 and (tmp_path / "run.png").exists()


@pytest.mark.parametrize(("language", "compiler"), [("c", "gcc"), ("cpp", "g++")])
def test_the_snippets_compile_link_and_run(language, compiler, tmp_path):
    need("gcc", compiler)
    shutil.copytree(ROOT / "firmware_examples/cluttergen/src", tmp_path, dirs_exist_ok=True)
    generate(load_spec(auto=True, name="tank"), tmp_path)
    for snippet in blocks(language):
        include, body = snippet.split("\n", 1)
        (module,) = re.findall(r'#include ["<](\w+)\.h', include)
        main = f"{include}\n{FIRMWARE}\nint main(void) {{\n{body}\nreturn 0;\n}}\n"
        (tmp_path / f"main.{language}").write_text(main)
        run("gcc", "-c", f"{module}.c", cwd=tmp_path)
        strict = ["-Wall", "-Wconversion", "-Wno-unused", "-Werror"]
        if language == "cpp":
            strict.remove("-Wconversion")  # analogRead() gives an int
        run(compiler, *strict, "-I.", f"main.{language}", f"{module}.o", "-o", "app", cwd=tmp_path)
        run(tmp_path / "app")


def test_the_specs_generate(tmp_path):
    for text in blocks("toml"):
        (tmp_path / "spec.toml").write_text(text)
        assert generate(load_spec(tmp_path / "spec.toml"), tmp_path / "out")


def test_the_readme_s_headline_figures_are_in_the_results():
    def figures(text):
        return set(re.findall(r"\b\d(?:\.\d\d|\d\d|\d*,\d\d\d)\b", text))

    headlines = figures(re.search(r"## Accuracy and cost(.*?)\n## ", FIRST_PAGES, re.S)[1])
    assert len(headlines) > 20
    page = (ROOT / "benchmarks/RESULTS.md").read_text()
    tables = re.findall(r"<!-- (?:board|auto cost|tracker cost|sizes) -->(.*?)<!--", page, re.S)
    assert headlines - figures("".join(tables)) == set()


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", page.read_text()), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_leads_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", FENCE.sub("", page.read_text())):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_every_page_that_the_source_names_exists():
    named = {
        (path.relative_to(ROOT).as_posix(), name)
        for path in [*FILES, ROOT / "Makefile"]
        for name in re.findall(r"\bdocs/[\w-]+\.md", path.read_text(errors="ignore"))
    }
    assert named and [each for each in sorted(named) if not (ROOT / each[1]).exists()] == []
