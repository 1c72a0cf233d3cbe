"""Hands config files to Hydra through the package's own YAML reader and catalog.

So they share its encodings and limits, and a user's file takes the place of a shipped one.
"""

from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.core.object_type import ObjectType
from hydra.plugins.config_source import ConfigResult, ConfigSource
from omegaconf import OmegaConf

from cutexp.files.catalog import Catalog, is_path
from cutexp.files.places import CONF
from cutexp.files.yaml_file import read_yaml
from cutexp.study.settings import Settings

GROUPS = ("problem", "algorithm", "experiment", "cluster")
CHOSEN = "chosen"  # stands for the user's experiment, whose name Hydra's grammar may refuse


@dataclass(frozen=True)
class Request:
    catalog: Catalog
    experiment: str | None


request: ContextVar[Request] = ContextVar("request")


class CatalogSource(ConfigSource):
    @staticmethod
    def scheme() -> str:
        return "cutexp"

    def available(self) -> bool:
        return True

    def is_group(self, config_path: str) -> bool:
        return config_path in ("", *GROUPS)

    def is_config(self, config_path: str) -> bool:
        group, slash, _ = config_path.partition("/")
        return group in GROUPS if slash else group.removesuffix(".yaml") == "config"

    def list(self, config_path: str, results_filter: ObjectType | None) -> list[str]:
        return sorted(request.get().catalog.options(config_path))

    def load_config(self, config_path: str) -> ConfigResult:
        group, _, name = config_path.removesuffix(".yaml").partition("/")
        package = "_global_" if group == "experiment" else None
        return ConfigResult(
            provider=self.provider,
            path=config_path,
            config=OmegaConf.create(_content(group, name)),
            header={"package": package},
        )


def _content(group: str, name: str) -> dict[str, Any]:
    asked = request.get()
    if group == "config":
        return Settings().model_dump() | read_yaml(CONF / "config.yaml")
    if group in ("problem", "algorithm"):
        return {"name": name}  # the grid reads these files, once for all their runs
    if group == "cluster":
        return read_yaml(asked.catalog.find(group, name))
    path = asked.catalog.find(
        group, asked.experiment if name == CHOSEN and asked.experiment else name
    )
    content = read_yaml(path)
    for key, field in (("problem", "name"), ("algorithm", "name"), ("cluster", "mode")):
        if isinstance(content.get(key), str | list):
            content[key] = {field: content[key]}
    grid = content.get("grid")
    for block in (content, *(grid if isinstance(grid, list) else ())):
        if isinstance(block, dict) and "problem" in block:
            block["problem"] = _beside(path, block["problem"])
    for key in [key for key in content if "." in key]:  # `islands.count: 4`, as in a grid
        *sections, last = key.split(".")
        section = content
        for title in sections:
            section = section.setdefault(title, {})
        section[last] = content.pop(key)
    return {"name": path.stem} | content


def _beside(experiment: Path, problem: Any) -> Any:
    """A problem's path is looked up beside the experiment file first."""
    if isinstance(problem, list):
        return [_beside(experiment, one) for one in problem]
    if isinstance(problem, dict) and "name" in problem:
        return problem | {"name": _beside(experiment, problem["name"])}
    if isinstance(problem, str) and is_path(problem) and (experiment.parent / problem).is_file():
        return str(experiment.parent / problem)
    return problem
