"""Writing a spec's C into a folder, and finding it there again."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cluttergen.codegen.esphome import COMPONENT, component_name, module_spec, render_component
from cluttergen.codegen.library import MANIFEST, modules_of, render_library
from cluttergen.codegen.rendering import MARK, render
from cluttergen.errors import CluttergenError
from cluttergen.files import write_files
from cluttergen.kernels import kernel_for
from cluttergen.kernels.auto.description import READY_MADE
from cluttergen.processes import join_command
from cluttergen.spec import Spec, load_spec
from cluttergen.version import VERSION

StrPath = str | os.PathLike[str]


@dataclass(frozen=True)
class Module:
    """Generated files on disk."""

    spec: Spec
    source: Path
    header: Path

    @property
    def has_self_test(self) -> bool:
        """The spec does not say, so this reads the header."""
        return f"{self.spec.name}_self_test(".encode() in self.header.read_bytes()


def _c_files(directory: Path) -> list[Path]:
    """Those in the two places where a module can be: the folder, and a library's src/."""
    return [*sorted(directory.glob("*.c")), *sorted(directory.glob("src/*.c"))]


def _generated_by(path: Path) -> str | None:
    """The version of cluttergen that wrote a file, if any did."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        mark = re.search(rf"{MARK}(?: (\w+(?:\.\w+)+))?", file.read(1024).decode("latin-1"))
    return mark and (mark[1] or "of an unknown version")


def _is_generated(path: Path) -> bool:
    return _generated_by(path) is not None


def _is_own_copy_of(spec: Spec, path: Path) -> bool:
    """Whether NAME.toml is the user's own file with this very spec, which then stays as it is."""
    if path.name != f"{spec.name}.toml" or not path.is_file() or _is_generated(path):
        return False
    try:
        return load_spec(path) == spec
    except CluttergenError:
        return False


def _differs(path: Path, text: str) -> bool:
    # Version control may have changed the line endings.
    return not path.is_file() or path.read_bytes().replace(b"\r\n", b"\n") != text.encode()


def _check_file_name(name: str) -> None:
    """Windows keeps these names for devices, whatever the suffix, so git cannot check them out."""
    if re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", name.lower()):
        raise CluttergenError(
            f"Windows cannot have a file named {name}.c; "
            f"change the spec's name, or pass --name {name}_sensor"
        )


def _check_layout(spec: Spec, directory: Path, library: bool) -> None:
    """Refuse to leave a library with sources that its build files, or the user, would mistake."""
    own = directory / "src" / f"{spec.name}.c"
    if library:
        sources = [own.with_stem(module.name) for module in modules_of(spec)]
        for path in _c_files(directory):
            if path not in sources and _is_generated(path):
                raise CluttergenError(
                    f"{path} was generated before, and a library's folder holds one module; "
                    f"choose another folder, or delete {path.stem}.c, .h and .toml there"
                )
    elif _is_generated(own) and _is_generated(directory / MANIFEST):
        raise CluttergenError(
            f"{directory} is a library, with its sources in src/; "
            "pass --library to update it, or choose another folder"
        )


def generate(
    spec: Spec | StrPath,
    directory: StrPath,
    *,
    library: bool = False,
    self_test: bool = False,
    force: bool = False,
    check: bool = False,
    esphome: bool = False,
    require: Sequence[str] = (),
) -> list[Path]:
    """Write NAME.c, NAME.h and NAME.toml into `directory`, and return the paths that changed.

    With `library` they go in its src/, beside the files that make it a library for CMake, Arduino,
    PlatformIO, Zephyr and ESP-IDF, and an auto tracker's header gains a C++ class. `self_test` adds
    NAME_self_test() to the C.

    With `esphome` they go in its cluttergen_NAME/, which is an ESPHome external component.
    `require` names numbers that its YAML must give.

    A file that cluttergen did not generate is replaced only with `force`. With `check`, nothing is
    written, and the paths returned are those that are missing or out of date.
    """
    spec = spec if isinstance(spec, Spec) else load_spec(spec)
    if library and esphome:
        raise CluttergenError("a folder has one layout; pass --library or --esphome, not both")
    if require and not esphome:
        raise CluttergenError("--require is for --esphome only; add that, or remove it")
    component = {}
    if esphome:
        spec = module_spec(spec)
        directory = Path(directory, component_name(spec))
        component = render_component(spec, self_test, require)
    _check_file_name(spec.name)
    if library:
        texts = render_library(spec, self_test)
    else:
        answers = kernel_for(spec).known_answers() if self_test else None
        texts = component | render(spec, self_test=answers)
    try:
        _check_layout(spec, Path(directory), library)
        stale = {
            path: text
            for path, text in ((Path(directory, name), text) for name, text in texts.items())
            if _differs(path, text) and not _is_own_copy_of(spec, path)
        }
        foreign = [path for path in stale if path.is_file() and not _is_generated(path)]
    except OSError as error:
        raise CluttergenError(
            f"cannot read {error.filename}: {error.strerror}; choose another folder"
        ) from error
    if not check:
        if foreign and not force:
            raise CluttergenError(
                f"{foreign[0]} exists and cluttergen did not generate it; "
                "choose another folder or name, or pass --force to replace it"
            )
        write_files(stale)
    return list(stale)


def check_version(module: Module) -> None:
    """Refuse C from another version, which would differ from this reference through no fault."""
    source, header, spec = module.source, module.header, module.source.with_suffix(".toml")
    for version in {_generated_by(source), _generated_by(header)} - {None, VERSION}:
        is_library = _is_generated(source.parent.parent / MANIFEST)
        is_component = _is_generated(source.parent / COMPONENT)
        command = ["cluttergen", "generate", spec, "-o", source.parents[is_library or is_component]]
        command += ["--library"] * is_library + ["--esphome"] * is_component
        command += ["--self-test"] * module.has_self_test
        raise CluttergenError(
            f"{source} was generated by cluttergen {version}, and this is {VERSION}. To check it "
            f"as it is, use that version. To generate it again, which replaces any edits, run:\n"
            f"  {join_command([*map(str, command)])}"
        )


def open_module(directory: StrPath) -> Module:
    """The module in a folder, or just below. A path to NAME.c or NAME.toml picks one of many."""
    path = Path(directory)
    sources = [path.with_suffix(".c")] if path.is_file() else _c_files(path)
    sources = sources or sorted(path.glob(f"{READY_MADE}*/*.c"))  # ESPHome components
    found = [c for c in sources if all(c.with_suffix(s).is_file() for s in (".c", ".h", ".toml"))]
    if not found:
        raise CluttergenError(
            f"{path} does not hold NAME.c, NAME.h and NAME.toml; "
            "give the folder that `cluttergen generate -o DIR` wrote"
        )
    if len(found) > 1:
        names = ", ".join(map(str, found))
        raise CluttergenError(f"{path} holds several modules; give one of {names}")
    spec = load_spec(found[0].with_suffix(".toml"))
    if spec.name != found[0].stem:
        raise CluttergenError(
            f"{found[0]} has a spec named {spec.name!r}; generate again with the name that you want"
        )
    return Module(spec, found[0], found[0].with_suffix(".h"))
