"""Follows a simulator's Python imports beyond its carried files, so that an edit there shows."""

import ast
import hashlib
import importlib.util
import sys
import sysconfig
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from cutexp.files.code import Code, imported_modules, module_files

_SUFFIXES = (".py", *EXTENSION_SUFFIXES)

# For each function that this process has loaded, the hash of each file that it imported.
_imported: dict[tuple[str, str], dict[Path, str]] = {}


@dataclass(frozen=True)
class SourceFile:
    path: Path
    home: Path  # the folder that holds its top-level package, or else itself
    python: bool = True
    roots: tuple[Path, ...] = ()  # where its imports are looked up before this process's own path
    package: str = ""  # the one installed library whose files count as the user's

    @cached_property
    def tree(self) -> ast.AST:
        with suppress(OSError, SyntaxError, ValueError):  # it may be for another Python
            if self.python:
                return ast.parse(self.path.read_bytes())
        return ast.Module([], [])

    def imports(self) -> Iterator["SourceFile"]:
        modules = [*imported_modules(self.tree, self.path.relative_to(self.home))]
        for node in ast.walk(self.tree):
            match node:
                case ast.Call(
                    ast.Name("import_module") | ast.Attribute(attr="import_module"),
                    [ast.Constant(str(module))],
                ):
                    modules.append(module)
        found = [one for name in modules for one in sources_of(name, self.roots, self.package)]
        yield from (one for one in found if not _is_library(one.home))
        # Parsing an installed library could take many seconds, so all of its files count.
        for home in sorted({one.home for one in found if _is_library(one.home)}):
            paths = sorted((home / self.package).rglob("*"))
            yield from (
                SourceFile(one, home, False) for one in paths if one.name.endswith(_SUFFIXES)
            )


def sources_of(module: str, roots: tuple[Path, ...], package: str) -> list[SourceFile]:
    """The user's files that importing `module` runs."""
    top = module.partition(".")[0]
    homes = [root for root in roots if any(module_files(root, module, _SUFFIXES))][:1]
    with suppress(ImportError, ValueError):
        if not homes and top != "__main__" and (spec := importlib.util.find_spec(top)):
            places = spec.submodule_search_locations or [str(spec.origin)] * spec.has_location
            homes = [Path(place).parent for place in places]
    return [
        SourceFile(path, home, path.suffix == ".py", roots, package)
        for home in homes
        if top == package or not _is_library(home)
        for path in module_files(home, module, _SUFFIXES)
    ]


def reachable(
    first: Iterable[SourceFile], follow: Callable[[SourceFile], Iterable[SourceFile]]
) -> list[Path]:
    """These files and all that they lead to, in an order that does not depend on their place."""
    waiting, reached = list(first), dict[Path, None]()
    for source in waiting:
        if source.path not in reached:
            reached[source.path] = None
            waiting += follow(source)
    return list(reached)


def extended_hash(own: str, paths: Iterable[Path]) -> str:
    """Without further code, a simulator keeps the digest under which its calls are stored."""
    hashes = list(filter(None, map(_hash, paths)))
    return hashlib.sha256(" ".join([own, *hashes]).encode()).hexdigest() if hashes else own


def with_imports(code: Code, data: Iterable[Path], place: str) -> Code:
    """A function's code, whose digest also covers the imports and `data` that are not carried."""
    if code.built_in:
        return code
    _unload_if_edited(code)
    code.check(place)  # first, since it may add to `sys.path`
    if code.files:
        origin, data = Path(code.origin), []
        first = [SourceFile(origin / n, origin, n.endswith(".py"), (origin,)) for n in code.files]
        counted = {source.path for source in first}
    else:
        first = sources_of(code.module, (), code.module.partition(".")[0])
        counted = {source.path for source in first[-1:]}
    reached = reachable(first, SourceFile.imports)
    _imported[code.origin, code.module] = {path: _hash(path) for path in reached}
    further = [*(path for path in reached if path not in counted), *data]
    return replace(code, installed=extended_hash(code.installed, further))


def _unload_if_edited(code: Code) -> None:
    """Or a long-lived process, such as a notebook, would store old code's calls as the new's."""
    before = _imported.get((code.origin, code.module), {})
    if any(_hash(path) != hashed for path, hashed in before.items()):
        code.unload()
        files = set(map(str, before))
        for name, module in list(sys.modules.items()):
            if getattr(module, "__dict__", {}).get("__file__") in files:
                del sys.modules[name]


def _hash(path: Path) -> str:
    """Empty for a file that is missing or blank, as a package's `__init__.py` often is."""
    with suppress(OSError):
        if (content := path.read_bytes()).strip():
            return hashlib.sha256(content).hexdigest()
    return ""


def _is_library(home: Path) -> bool:
    installed = not {"site-packages", "dist-packages"}.isdisjoint(home.parts)
    return installed or home.is_relative_to(sysconfig.get_path("stdlib"))
