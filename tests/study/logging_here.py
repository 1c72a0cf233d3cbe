from pathlib import Path

from cutexp.reporting.findings import stamp
from cutexp.study.store import Store
from cutexp.tracking.address import resolve
from cutexp.tracking.last_logged import remember_logged


def log_study(folder):
    """What the writer does, without the seconds that a process of its own takes to start."""
    from cutexp.tracking.mirror import Mirror

    store, uri = Store(Path(folder)), resolve(None)
    mirror = Mirror(uri, store)
    for run in store.manifest.run_ids:
        mirror.copy_run(run)
    logged = mirror.copy_summary(stamp(store))
    remember_logged(store.folder, uri, logged, stamp(store))
    return logged
