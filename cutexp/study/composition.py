"""Composes a study's settings with Hydra: defaults, then groups, an experiment, and overrides."""

from typing import Any

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_search_path_impl import ConfigSearchPathImpl
from hydra.core.plugins import Plugins
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from cutexp.errors import InputError
from cutexp.files.catalog import Catalog
from cutexp.files.yaml_file import read_yaml
from cutexp.study.hydra_source import CHOSEN, GROUPS, CatalogSource, Request, request
from cutexp.study.overrides import Overrides
from cutexp.study.settings import CONSTANT, TUNING, Settings
from cutexp.support.validation import validated


def compose(overrides: Overrides, catalog: Catalog) -> Settings:
    """Problems, algorithms and swept values are left for the grid to apply."""
    experiment = overrides.get("experiment", [None])[0]
    place = f"experiment {experiment}" if experiment else "settings"
    # The group is merged last, to outrank an experiment's own `cluster` section.
    chosen = [
        read_yaml(catalog.find("cluster", str(name))) for name in overrides.get("cluster", [])
    ]
    try:
        config = _load(Request(catalog, experiment and str(experiment)))
        for cluster in chosen:
            config.cluster.merge_with({"address": None} | cluster)
        for key, values in overrides.items():
            if len(values) == 1 and key not in GROUPS and not key.startswith((CONSTANT, TUNING)):
                OmegaConf.update(config, key, values[0], merge=False)
        content: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
    except (HydraException, OmegaConfBaseException, RecursionError, TypeError) as error:
        cause = error.__cause__ if isinstance(error.__cause__, InputError) else error
        raise InputError(f"{place}: {str(cause).strip().splitlines()[0]}") from None
    settings = validated(Settings, content, place)
    if settings.cluster.address and settings.cluster.mode != "remote":
        raise InputError("cluster.address is for joining a running cluster. Add cluster=remote.")
    return settings


def _load(asked: Request) -> DictConfig:
    """Hydra's global instance is left alone, since the calling program may be a Hydra app."""
    Plugins.instance().register(CatalogSource)
    search_path = ConfigSearchPathImpl()
    search_path.append("hydra", "pkg://hydra.conf")
    search_path.append("main", "cutexp://conf")
    search_path.append("schema", "structured://")
    groups = [f"+experiment={CHOSEN}"] if asked.experiment else []
    token = request.set(asked)
    try:
        config = ConfigLoaderImpl(search_path).load_configuration("config", groups, RunMode.RUN)
    finally:
        request.reset(token)
    OmegaConf.set_struct(config, False)
    del config["hydra"]
    return config
