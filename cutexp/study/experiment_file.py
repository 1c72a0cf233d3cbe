"""Writes blocks of a grid as an experiment file that gives the same variants again."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import yaml

from cutexp.algorithms.choice import names_in_mix
from cutexp.files.secrets import without_secrets
from cutexp.study.overrides import FILES, Overrides
from cutexp.study.settings import AXES, Settings, flatten
from cutexp.study.variant_maker import VariantMaker

Locate = Callable[[str, str], str]  # from a key such as `problem` and a name, to the name to write

_PLAIN = re.compile(r"([A-Za-z_]|\./)[\w./ +=-]*")


class _ExperimentDumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _text(dumper: yaml.SafeDumper, text: Any) -> yaml.Node:
    """Our reader takes more for a number than PyYAML's writer expects, such as 1e5."""
    style = None if _PLAIN.fullmatch(str(text)) else '"'
    return dumper.represent_scalar("tag:yaml.org,2002:str", str(text), style)


def _other(dumper: yaml.SafeDumper, value: Any) -> yaml.Node:
    """What a Python program may give as a setting, such as a NumPy number or a path."""
    return dumper.represent_data(value.item() if isinstance(value, np.generic) else str(value))


def _list(dumper: yaml.SafeDumper, items: list[Any]) -> yaml.Node:
    in_one_line = not any(isinstance(item, dict) for item in items)
    return dumper.represent_sequence("tag:yaml.org,2002:seq", items, in_one_line)


_ExperimentDumper.add_representer(str, _text)
_ExperimentDumper.add_representer(list, _list)
_ExperimentDumper.add_multi_representer(object, _other)


def yaml_text(content: Any) -> str:
    return yaml.dump(content, None, _ExperimentDumper, sort_keys=False, allow_unicode=True)


def experiment_text(
    settings: dict[str, Any], blocks: Iterable[Overrides], maker: VariantMaker, locate: Locate
) -> str:
    """`settings` are those of the study. What has its default, or no effect, is left out."""
    usual = {key: [value] for key, value in flatten(Settings().model_dump()).items() if key in AXES}
    grid = []
    for block in blocks:
        kept = {k: v for k, v in block.items() if v != usual.get(k) and maker.applies(k, block)}
        located = {k: [_located(k, one, locate) for one in v] for k, v in kept.items()}
        grid.append({key: _unwrapped(values) for key, values in located.items()})
    return yaml_text(without_secrets(_escaped(settings | {"grid": grid})))


def _located(key: str, value: Any, locate: Locate) -> Any:
    if key == "algorithm":
        return "+".join(locate(key, name) for name in names_in_mix(str(value)))
    return locate(key, str(value)) if key in FILES and value is not None else value


def _unwrapped(values: list[Any]) -> Any:
    return values[0] if len(values) == 1 and not isinstance(values[0], list | tuple) else values


def _escaped(value: Any) -> Any:
    """Text that was resolved once must not be resolved again."""
    if isinstance(value, dict):
        return {key: _escaped(one) for key, one in value.items()}
    if isinstance(value, list | tuple):
        return [_escaped(one) for one in value]
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", value) if isinstance(value, str) else value
