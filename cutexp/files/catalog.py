"""Finds the file behind the name of a problem, an algorithm or an experiment."""

import logging
from collections.abc import Sequence
from pathlib import Path

from cutexp.errors import InputError, suggest
from cutexp.files.places import CONF

log = logging.getLogger(__name__)

SUFFIXES = (".yaml", ".yml")


def is_path(name: str) -> bool:
    return name.lower().endswith(SUFFIXES) or name.startswith(("./", "../", "/", "~"))


class Catalog:
    """The shipped conf/ folder, and users' folders of the same layout, which come first."""

    def __init__(self, folders: Sequence[str | Path] = ()) -> None:
        self.users = [Path(folder).expanduser().resolve() for folder in folders]
        for folder in self.users:
            if not folder.is_dir():
                raise InputError(f"--config-dir: {folder} is not a folder.")
        self._announced: set[Path] = set()

    def options(self, group: str) -> dict[str, Path]:
        found: dict[str, Path] = {}
        for folder in (CONF, *reversed(self.users)):
            for path in sorted((folder / group).rglob("*")):
                if path.suffix in SUFFIXES and not path.name.startswith("."):
                    found[path.relative_to(folder / group).with_suffix("").as_posix()] = path
        return found

    def find(self, group: str, name: str) -> Path:
        if is_path(name):
            return Path(name).expanduser()
        options = self.options(group)
        if name not in options:
            raise InputError(f"Unknown {group} '{name}'. {suggest(name, options)}")
        path, shipped = options[name], CONF / group / f"{name}.yaml"
        if shipped.is_file() and path != shipped and path not in self._announced:
            self._announced.add(path)
            log.warning("Using %s in place of the built-in %s '%s'.", path, group, name)
        return path
