"""`cluster=remote`, on a real Ray cluster of three nodes with one CPU each."""

import os
import shutil
import signal
from pathlib import Path

import psutil
import pytest

from cutexp.cluster import privacy
from cutexp.files.places import PACKAGE
from tests.support import (
    QUICK,
    assert_mirrored_once,
    calls,
    finish,
    mlflow_client,
    mlflow_runs,
    read,
    results,
    run,
    simulated_problem,
    start,
    wait_until,
)

pytestmark = pytest.mark.xdist_group("cluster")
NODE = {"num_cpus": 1, "num_gpus": 0, "resources": {"TPU": 0}, "object_store_memory": 80_000_000}
ISLANDS = ("islands.count=3", "algorithm.population=20", "islands.interval=40")


@pytest.fixture(scope="module")
def cluster():
    with privacy.on_loopback():
        from ray.cluster_utils import Cluster

        started = Cluster(initialize_head=True, head_node_args=NODE | {"include_dashboard": False})
        try:
            for _ in range(2):
                started.add_node(**NODE)
            yield started
        finally:
            started.shutdown()


def remote(cluster):
    return "cluster=remote", f"cluster.address={cluster.address}", "report=false"


def node_under(cluster, worker):
    """The worker node whose raylet started this process, or None for the head."""
    above = {parent.pid for parent in psutil.Process(worker).parents()}
    return next(
        (n for n in cluster.worker_nodes if n.all_processes["raylet"][0].process.pid in above), None
    )


def test_migrants_cross_nodes_and_results_equal_those_without_ray(cli, cluster):
    study = ("-m", "algorithm=nsga2,ga+pso", "seeds=2", "budget=3000", *ISLANDS)
    cli(*study, "name=here", *QUICK)
    assert run(*study, "name=s", *remote(cluster)).code == 0
    assert results("s") == results("here")
    runs = read("s")
    assert set(runs.nodes) == {3}
    assert set(runs.migrations) == set(runs.node_crossings) == {3 * 24}
    assert_mirrored_once("s")
    logged = mlflow_runs(mlflow_client(), "s")[0].data
    assert (logged.metrics["node_crossings"], len(logged.tags["nodes"].split())) == (72, 3)


def test_an_actor_is_killed_a_node_is_lost_and_another_joins(cli, cluster):
    from ray._private.state import GlobalState
    from ray._raylet import GcsClientOptions

    study = (simulated_problem(), "budget=15000", "seeds=1", *ISLANDS, "islands.count=6")
    cli(*study, "name=here", *QUICK)
    Path("calls.log").unlink()
    Path("slow").touch()
    driver = start(*study, "name=s", "checkpoint_interval=0.6", *remote(cluster))
    try:
        wait_until(lambda: len(set(calls())) == 3 and len(calls()) > 900, driver)
        state = GlobalState()
        state._initialize_global_state(GcsClientOptions.create(cluster.address, None, True, True))
        waiting = [
            one for one in state.actor_table(None).values() if one["State"] == "PENDING_CREATION"
        ]
        state.disconnect()
        assert len(waiting) == 3  # islands beyond the CPUs, as demand that an autoscaler sees

        os.kill(calls()[-1], signal.SIGKILL)
        wait_until(lambda: len(set(calls())) == 4, driver)
        alive = filter(psutil.pid_exists, set(calls()[-300:]))
        cluster.remove_node(
            next(filter(None, (node_under(cluster, pid) for pid in alive))), allow_graceful=False
        )
        newcomer = cluster.add_node(**NODE)
        wait_until(lambda: len(set(calls())) == 5, driver)
        assert node_under(cluster, list(dict.fromkeys(calls()))[-1]) is newcomer
        Path("slow").unlink()
    finally:
        result = finish(driver)
    assert result.code == 0
    assert results("s") == results("here")
    assert read("s").nodes[0] == 4
    assert len(calls()) < 15_000 + 600  # the lost islands went on from their saved states
    assert_mirrored_once("s")


def test_another_version_of_the_package_is_refused(cluster):
    shutil.copytree(PACKAGE, "other/cutexp", ignore=shutil.ignore_patterns("*.nb?"))
    shutil.copytree(PACKAGE.parent / "conf", "other/conf")
    with Path("other/cutexp/version.py").open("a") as source:
        source.write("# another commit\n")
    result = run(
        "problem=dtlz2",
        "mlflow.enabled=false",
        *remote(cluster),
        env={"PYTHONPATH": str(Path("other").resolve())},
    )
    assert result.code == 2
    assert "Install the same on every node" in result.err
