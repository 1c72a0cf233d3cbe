"""An algorithm with its settings, as data that can be stored, hashed and sent to a worker."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cache
from typing import Any

from pydantic import TypeAdapter, ValidationError

from cutexp.algorithms.base import Algorithm
from cutexp.errors import InputError, suggest
from cutexp.files.catalog import Catalog
from cutexp.files.code import Code, find_code
from cutexp.files.yaml_file import read_yaml
from cutexp.support.validation import describe


@dataclass(frozen=True)
class AlgorithmChoice:
    name: str
    code: Code
    settings: dict[str, Any]  # all of them, defaults included
    changed: dict[str, Any] = field(default_factory=dict)  # those that differ from its file's

    @property
    def resumable(self) -> bool:
        return self.code.load().resumable

    def build(self) -> Algorithm[Any]:
        return self.code.load()(**self.settings)


class AlgorithmFile:
    """A file of conf/algorithm: `_target_` names the class, and other keys set its defaults."""

    def __init__(self, name: str, catalog: Catalog) -> None:
        path = catalog.find("algorithm", name)
        self.name = path.stem
        self.defaults = read_yaml(path)
        self.defaults.pop("description", None)
        target = self.defaults.pop("_target_", None)
        if not isinstance(target, str):
            raise InputError(
                f"{path}: name the algorithm's class, as in '_target_: my_file.MyClass'."
            )
        self.code = find_code(target, [path.parent, *catalog.users], str(path))
        self.kind = self.code.check(str(path))
        if not (isinstance(self.kind, type) and issubclass(self.kind, Algorithm)):
            raise InputError(f"{path}: {target} must be a subclass of cutexp.Algorithm.")
        if self.kind.__abstractmethods__:
            missing = ", ".join(sorted(self.kind.__abstractmethods__))
            raise InputError(f"{path}: {target} lacks the method(s) {missing}.")
        self.keys = [setting.name for setting in fields(self.kind)]

    def choose(self, settings: Mapping[str, Any]) -> AlgorithmChoice:
        chosen = asdict(configured(self.kind, {**self.defaults, **settings}, self.name))
        usual = asdict(configured(self.kind, self.defaults, self.name))
        changed = {key: value for key, value in chosen.items() if value != usual[key]}
        return AlgorithmChoice(self.name, self.code, chosen, changed)


def configured(
    kind: type[Algorithm[Any]], settings: Mapping[str, Any], name: str
) -> Algorithm[Any]:
    known = [setting.name for setting in fields(kind)]
    for key in settings:
        if key not in known:
            raise InputError(f"{name} has no setting '{key}'. {suggest(key, known)}")
    try:
        algorithm: Algorithm[Any] = _validator(kind).validate_python(dict(settings))
    except ValidationError as error:
        raise InputError(f"algorithm {name}: {describe(error)}") from None
    if algorithm.population < kind.least_population:
        raise InputError(
            f"algorithm {name}: population must be at least {kind.least_population}, "
            f"but is {algorithm.population}."
        )
    return algorithm


@cache
def _validator(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
