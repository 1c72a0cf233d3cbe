"""Finds the scripts that a program's command runs, and their helpers."""

import ast
import hashlib
import os
import re
import shutil
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from cutexp.files.code import MAX_BYTES
from cutexp.files.text import read_bytes
from cutexp.simulators.imports import SourceFile, extended_hash, reachable, sources_of

# A command's scripts with these suffixes are hashed as one text, by which stored calls are known.
_JOINED = (".py", ".sh", ".m", ".jl", ".r", ".pl", ".bat", ".ps1")
_SUFFIXES = (*_JOINED, ".bash", ".cmd", ".rb", ".js", ".lua", ".tcl", ".awk")
_PYTHON = re.compile(r"(python|pypy)[\d.]*|py")
_OTHER_INTERPRETER = re.compile(r"(ba|da|k|z|t?c)?sh|perl|ruby|node|lua|julia|rscript|octave|tclsh")
_SYSTEM_FOLDERS = (Path("/bin"), Path("/usr/bin"))
_PATH = re.compile(r"(?:\b[A-Za-z]:)?[\w./\\+-]+")
_SOURCING = re.compile(r"\s*(\.|source)\s[^<>]*$")


def with_neighbours(command: Sequence[str], folder: Path, names: Sequence[str]) -> list[Path]:
    """A program's files, and what its Python scripts import from their own folders."""

    def beside(source: SourceFile) -> Iterator[SourceFile]:
        return (one for one in source.imports() if one.python and one.home in source.roots)

    found = reachable(_carried_scripts(command, folder, names), beside)
    return [*(folder / name for name in names), *found]


def hash_of_scripts(command: Sequence[str], folder: Path, carried: Collection[str]) -> str:
    """Scripts that lie elsewhere do not travel, but editing them must show."""
    paths = [path for path in map(Path, command) if path.anchor and os.path.isfile(path)]  # noqa: PTH113
    joined = [path for path in paths if path.suffix.lower() in _JOINED]
    text = b"".join(read_bytes(path, MAX_BYTES) for path in joined)
    copied = {folder / name for name in carried}

    def helpers(source: SourceFile) -> Iterator[SourceFile]:
        if not source.roots and not source.python:  # a file of an installed library
            return
        yield from _with_added_roots(source).imports()
        # A carried script runs in a call's folder, where its neighbours are not.
        home = None if source.path in copied else source.path.parent
        for line in _lines(source):
            yield from _scripts_in(line, home, by_stem=source.path.suffix == ".m")

    first = [*_carried_scripts(command, folder, carried), *_outside_scripts(command)]
    counted = {path.resolve() for path in (*joined, *copied)}
    further = [path for path in reachable(first, helpers) if path.resolve() not in counted]
    return extended_hash(hashlib.sha256(text).hexdigest() if joined else "", further)


def _carried_scripts(
    command: Sequence[str], folder: Path, names: Collection[str]
) -> list[SourceFile]:
    interpreters = {folder / word: _interpreter(command, at) for at, word in enumerate(command)}
    return [
        replace(script, roots=(path.parent, folder))
        for path in (folder / name for name in names)
        for script in _script(path, interpreters.get(path, ""))
    ]


def _outside_scripts(command: Sequence[str]) -> Iterator[SourceFile]:
    for at, word in enumerate(command):
        interpreter = _interpreter(command, at)
        if Path(word).anchor:
            yield from _script(Path(word), interpreter)
        if command[at - 1] == "-m" and _PYTHON.fullmatch(interpreter):
            yield from sources_of(f"{word}.__main__", (), word.partition(".")[0])
        yield from _scripts_in(word, None)  # as in `sh -c "..."` or `--script=...`
    if Path(command[0]).name == command[0] and (found := shutil.which(command[0])):
        yield from _script(Path(found).absolute())


def _interpreter(command: Sequence[str], at: int) -> str:
    """The one that runs this word as its script, if any."""
    before = [word for word in command[:at] if not word.startswith("-")]
    name = Path(before[-1]).name.lower().removesuffix(".exe") if before else ""
    return name if _PYTHON.fullmatch(name) or _OTHER_INTERPRETER.fullmatch(name) else ""


def _script(path: Path, interpreter: str = "") -> Iterator[SourceFile]:
    """The file, if it is a user's script. Any other may be a log that each call changes."""
    suffix = path.suffix.lower()
    # The system's wrappers and the shims of pyenv or asdf stand for compiled programs.
    if path.parent in _SYSTEM_FOLDERS or path.parent.name == "shims":
        return
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                start = file.readline(200)
            shebang = start if start.startswith(b"#!") else b""
            if shebang or interpreter or suffix in _SUFFIXES:
                python = suffix == ".py" or b"python" in shebang or _PYTHON.fullmatch(interpreter)
                yield SourceFile(path, path.parent, bool(python), (path.resolve().parent,))


def _scripts_in(line: str, home: Path | None, by_stem: bool = False) -> Iterator[SourceFile]:
    """`by_stem`: MATLAB and Octave call a file by its name without the suffix."""
    interpreter = "sh" if _SOURCING.match(line) else ""
    for word in [line, *_PATH.findall(line)]:
        if Path(word).anchor:
            yield from _script(Path(word), interpreter)
        if home:  # what a shell puts before the name, such as `$(dirname $0)/`, is dropped
            for name in (word.lstrip("/\\"), word.partition("/")[2], f"{word}.m" * by_stem):
                yield from _script(Path(os.path.normpath(home / name)), interpreter)


def _lines(source: SourceFile) -> list[str]:
    """The text in which a script may name another: no comments, and of Python only its strings."""
    if not source.python:
        content = source.path.read_bytes()
        text = "" if b"\0" in content else content.decode(errors="replace")
        lines = (line for line in text.splitlines() if not line.lstrip().startswith(("#", "%")))
        return [statement for line in lines for statement in re.split(r"[;&|]", line)]
    nodes = list(ast.walk(source.tree))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    constants = (n.value for n in nodes if isinstance(n, ast.Constant) and n not in docstrings)
    return [value for value in constants if isinstance(value, str)]


def _with_added_roots(source: SourceFile) -> SourceFile:
    """A script that extends `sys.path` may import from the folder above, or one that it names."""
    if not source.python or b"sys.path" not in source.path.read_bytes():
        return source
    here = source.path.parent
    folders = [base / text for base in (here, here.parent) for text in ["", *_lines(source)]]
    added = [folder.resolve() for folder in folders if os.path.isdir(folder)]  # noqa: PTH112
    return replace(source, roots=tuple(dict.fromkeys([*source.roots, *added])))
