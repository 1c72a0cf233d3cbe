"""A study's conclusions, remembered so that a finished study is not analysed again."""

import json
import logging
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from cutexp.files.atomic import write_whole
from cutexp.files.digest import digest
from cutexp.study.store import MANIFEST, Store
from cutexp.version import fingerprint

log = logging.getLogger(__name__)

FILE = "findings.json"


@dataclass(frozen=True)
class ProblemFindings:
    label: str
    objective: str  # the first
    rows: list[dict[str, Any]]  # of summary.csv
    answer: str
    cautions: list[str]
    gains: list[str] = field(default_factory=list)  # a sentence for each tuned variant


@dataclass(frozen=True)
class Findings:
    problems: list[ProblemFindings]
    overall: str
    comparison: list[list[str]] = field(default_factory=list)  # the table, led by its headers
    cautions: list[str] = field(default_factory=list)  # about that table


def stamp(store: Store) -> str:
    """Changes whenever the record that the findings came from does."""
    sources = [store.folder / MANIFEST, *sorted(store.folder.glob("[rp]*/*.bin"))]
    return digest([fingerprint(), [(path.name, path.stat().st_mtime_ns) for path in sources]])


def remember(store: Store, findings: Findings, written: list[Path]) -> None:
    sizes = {path.relative_to(store.folder).as_posix(): path.stat().st_size for path in written}
    content = {"stamp": stamp(store), "sizes": sizes, **asdict(findings)}
    write_whole(store.folder / FILE, json.dumps(content))


def recall(store: Store, page: bool) -> Findings | None:
    """None unless every derived file is whole and up to date."""
    try:
        content = json.loads((store.folder / FILE).read_bytes())
    except FileNotFoundError:
        return None
    except ValueError:
        log.warning("%s is cut short or damaged, and is written again.", store.folder / FILE)
        return None
    if content["stamp"] != stamp(store) or (page and "report.html" not in content["sizes"]):
        return None
    paths = {store.folder / name: size for name, size in content["sizes"].items()}
    spoilt = [
        path for path, size in paths.items() if not path.is_file() or path.stat().st_size != size
    ]
    for path in spoilt:
        log.warning("%s is missing or was changed, and is written again.", path)
    if spoilt:
        return None
    problems = [ProblemFindings(**one) for one in content["problems"]]
    return Findings(problems, content["overall"], content["comparison"], content["cautions"])
