"""A user's function, class or program files, carried as source so that it reaches every worker."""

import ast
import base64
import hashlib
import importlib
import importlib.util
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from cutexp.errors import InputError
from cutexp.files.atomic import write_whole
from cutexp.files.digest import digest
from cutexp.files.places import scratch_folder
from cutexp.files.streams import STDERR, prints_to
from cutexp.files.text import read_bytes

MAX_BYTES = 20_000_000  # of all files together

_loaded: dict[str, Any] = {}
_users_modules: set[str] = set()


@dataclass(frozen=True)
class Code:
    module: str  # empty for a program
    attribute: str
    files: dict[str, str] = field(default_factory=dict)  # relative path: content, in base64
    origin: str = ""  # the folder that they were read from
    installed: str = ""  # a hash of the code that is not carried, such as an installed module

    @cached_property
    def digest(self) -> str:
        return digest([self.module, self.attribute, self.files, self.installed])

    @cached_property
    def contents(self) -> dict[str, bytes]:
        contents = {name: base64.b64decode(text) for name, text in self.files.items()}
        if any(Path(name).anchor or ".." in Path(name).parts for name in contents):
            raise ImportError("a carried file lies outside its folder")
        return contents

    @property
    def built_in(self) -> bool:
        return self.module.startswith("cutexp.")

    def load(self) -> Any:
        if self._key not in _loaded:
            _loaded[self._key] = getattr(self._import(), self.attribute)
        return _loaded[self._key]

    def unload(self) -> None:
        _loaded.pop(self._key, None)

    def check(self, place: str) -> Any:
        """Load it now, so that a mistake shows before anything starts."""
        try:
            return self.load()
        except (Exception, SystemExit) as error:
            raise InputError(
                f"{place}: cannot load {self.attribute} from {self.module}: "
                f"{type(error).__name__}: {error}"
            ) from error

    @cached_property
    def _key(self) -> str:
        """Carried files are run once, whatever is then found to count toward their digest."""
        return digest([self.origin, self.module, self.attribute, self.files or self.installed])

    def _import(self) -> Any:
        if self.built_in:
            return importlib.import_module(self.module)
        with prints_to(STDERR):
            return self._import_carried() if self.files else importlib.import_module(self.module)

    def _import_carried(self) -> Any:
        folder = str(self._folder())
        # Another version of these files, or another folder's, may be loaded under the same names.
        roots = {Path(name).parts[0].removesuffix(".py") for name in self.files if ".py" in name}
        for name in list(sys.modules):
            if name.partition(".")[0] in roots & _users_modules:
                del sys.modules[name]
        if folder in sys.path:
            sys.path.remove(folder)
        sys.path.insert(0, folder)  # it stays, for imports inside the user's functions
        importlib.invalidate_caches()
        for root in roots & sys.modules.keys():
            source = getattr(sys.modules[root], "__file__", None) or ""
            if not Path(source).is_relative_to(folder):
                raise ImportError(f"'{root}' is also the name of a library; rename the file")
            del sys.modules[root]
        _users_modules.update(roots)
        # Cached bytecode is trusted by size and whole seconds, which a quick edit can keep.
        before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            return importlib.import_module(self.module)
        finally:
            sys.dont_write_bytecode = before

    def _folder(self) -> Path:
        """The user's own folder where it is at hand and unchanged, else a copy."""
        contents, origin = self.contents, Path(self.origin)
        if all(_holds(origin / name, content) for name, content in contents.items()):
            return origin
        copy = scratch_folder() / "code" / self.digest
        for name, content in contents.items():
            if not _holds(copy / name, content):
                write_whole(copy / name, content)
        return copy


def find_code(target: str, folders: Sequence[Path], place: str, data: Sequence[str] = ()) -> Code:
    """Find `file.py:name`, `module:name` or `module.name` in `folders`, or else installed."""
    module, _, attribute = target.rpartition(":" if ":" in target else ".")
    if not module or not attribute.isidentifier():
        raise InputError(f"{place}: write '{target}' as file.py:name or module:name.")
    for folder in folders:
        if module.endswith(".py"):
            path = (folder / module).resolve()
            if path.is_file():
                return _carry(path.parent, path.stem, attribute, place, data)
        elif any(module_files(folder, module)):
            return _carry(folder.resolve(), module, attribute, place, data)
    try:
        found = None if module.endswith(".py") else importlib.util.find_spec(module)
    except (ImportError, ValueError):
        found = None
    if found is None:
        looked = ", ".join(str(folder) for folder in folders) or "the installed packages"
        raise InputError(f"{place}: '{module}' was not found in {looked}.")
    if module.startswith("cutexp.") or not found.has_location:
        return Code(module, attribute)
    source = Path(str(found.origin)).read_bytes()
    return Code(module, attribute, installed=hashlib.sha256(source).hexdigest())


def _carry(folder: Path, module: str, attribute: str, place: str, data: Sequence[str]) -> Code:
    files = carry_files(folder, [*module_files(folder, module), *data], place)
    return Code(module, attribute, files, str(folder))


def carry_files(folder: Path, names: Sequence[str | Path], place: str) -> dict[str, str]:
    """These files, and what those in Python import from the same folder."""
    contents: dict[str, bytes] = {}
    waiting = [folder / name for name in names]
    while waiting:
        path = waiting.pop()
        if not path.is_relative_to(folder) or ".." in path.relative_to(folder).parts:
            raise InputError(f"{place}: {path} must lie in {folder} or below it.")
        name = path.relative_to(folder).as_posix()
        if name in contents:
            continue
        contents[name] = read_bytes(path, MAX_BYTES)
        if sum(map(len, contents.values())) > MAX_BYTES:
            raise InputError(f"{place}: its files pass the limit of {MAX_BYTES / 1e6:g} MB.")
        if path.suffix == ".py":
            for imported in imported_modules(_parsed(contents[name], name, place), Path(name)):
                waiting.extend(module_files(folder, imported))
    return {name: base64.b64encode(contents[name]).decode() for name in sorted(contents)}


def module_files(folder: Path, module: str, suffixes: Sequence[str] = (".py",)) -> Iterator[Path]:
    """The files in `folder` that importing `module` runs, its packages' first."""
    parts = module.split(".")
    if parts[0] == "cutexp" or not all(parts):
        return
    for depth in range(1, len(parts) + 1):
        stem = folder.joinpath(*parts[:depth])
        files = (Path(f"{stem}{suffix}") for suffix in suffixes)
        yield from filter(Path.is_file, (stem / "__init__.py", *files))


def _parsed(source: bytes, name: str, place: str) -> ast.AST:
    try:
        return ast.parse(source)
    except SyntaxError as error:
        raise InputError(f"{place}: {name}, line {error.lineno}: {error.msg}.") from None


def imported_modules(tree: ast.AST, path: Path) -> Iterator[str]:
    """`path` is the file's place below the folder that holds its top-level package."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = list(path.parts[: -node.level]) if node.level else []
            base = [*package, node.module] if node.module else package
            yield from (".".join([*base, alias.name]) for alias in node.names)


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.read_bytes() == content
