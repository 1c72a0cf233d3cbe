"""Files that are derived from the record. One that cannot be written stops nothing."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from cutexp.errors import StudyError
from cutexp.files.atomic import replacing
from cutexp.study.store import Store

log = logging.getLogger(__name__)


@contextmanager
def derived_file(store: Store, name: str) -> Iterator[BinaryIO]:
    """Warns if the whole file cannot be put in place, as when a spreadsheet holds the old one."""
    path, whole = store.folder / name, False
    try:
        with replacing(path) as file:
            yield file
            whole = True
    except StudyError as error:
        if not whole:
            raise
        warn_unwritable(store, path, error)
    else:
        store.unwritable.discard(path)


def write_derived(store: Store, name: str, content: str) -> None:
    with derived_file(store, name) as file:
        file.write(content.encode())


def warn_unwritable(store: Store, path: Path, error: StudyError) -> None:
    if path not in store.unwritable:
        store.unwritable.add(path)
        log.warning(
            "%s That file is out of date: close whatever holds it, and the same command or "
            "`report` writes it again.",
            error,
        )
