"""Words what went wrong with a store. This imports no MLflow."""

from cutexp.files.secrets import scrubbed
from cutexp.simulators.causes import causes_of

# A database driver's module, and the package that has it.
_DRIVERS = {"psycopg2": "psycopg2-binary", "psycopg": "psycopg[binary]", "MySQLdb": "mysqlclient"}


def reason_of(error: BaseException) -> str:
    cause = causes_of(error)[-1]
    return scrubbed(" ".join(str(cause).split()))[:200] or type(cause).__name__


def lasting_fault(error: BaseException) -> str | None:
    """What to do about a fault that no second try cures, or else None."""
    for cause in causes_of(error):
        if isinstance(cause, ModuleNotFoundError) and cause.name:
            module = cause.name.partition(".")[0]
            package = _DRIVERS.get(module, module)
            return f'it needs the package {package}. Install it: pip install "{package}"'
        if "out-of-date database schema" in str(cause):
            return "another version of MLflow made it. Back it up, and run `mlflow db upgrade`"
        if "file is not a database" in str(cause):
            return "that file is not a database. Move it away, or set mlflow.uri"
        kind = type(cause).__name__
        if kind in ("UnsupportedModelRegistryStoreURIException", "NoSuchModuleError"):
            return "MLflow knows no such kind of store. Check mlflow.uri"
    return None
