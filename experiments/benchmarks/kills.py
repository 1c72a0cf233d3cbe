"""Kills the driver, a worker or a node of a study at random moments, and counts repeated calls."""

import argparse
import random
import tempfile
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from experiments.benchmarks.local_nodes import NODE, SleepyStudy, nodes, remote
from experiments.benchmarks.timing import judge

SECONDS, SPREAD = 0.1, 3.0
CALLS_A_KILL = 40


@dataclass(frozen=True)
class Tally:
    same_results: bool
    calls: int  # of the unbroken study
    repeated: int
    needless: int  # repeats of a call that was not its worker's last, and so not under way


def survive(cluster: Any, folder: Path, victims: list[str], seed: int) -> Tally:
    budget = CALLS_A_KILL * len(victims) // 2
    settings = ["seeds=2", f"budget={budget}", "algorithm.population=10"]
    settings += ["islands.count=2", "islands.interval=20"]
    whole = SleepyStudy(folder / "whole", 0, 1, *settings)
    whole.finish(whole.start("cluster=none"))
    study, chance = SleepyStudy(folder / "killed", SECONDS, SPREAD, *settings), random.Random(seed)
    driver = study.start(*remote(cluster))
    try:
        for victim in victims:
            wanted = len(study.events()) + chance.randrange(8, CALLS_A_KILL)
            while len(study.events()) < wanted and driver.poll() is None:
                time.sleep(0.02)
            time.sleep(chance.uniform(0, SECONDS))
            if driver.poll() is not None:
                study.finish(driver)
                raise RuntimeError("the study ended before its last kill")
            if victim == "driver":
                driver.kill()
                driver.wait()
                time.sleep(3 * SECONDS * SPREAD)  # or its last calls would pass for the next one's
                driver = study.start(*remote(cluster))
            elif victim == "worker":
                with suppress(psutil.NoSuchProcess):
                    psutil.Process(study.events()[-1].worker).kill()
            else:
                node = chance.choice(sorted(cluster.worker_nodes, key=lambda one: one.node_id))
                cluster.remove_node(node, allow_graceful=False)
                cluster.add_node(num_cpus=1, **NODE)
        study.finish(driver)
    finally:
        driver.kill()
    starts = [event for event in study.events() if event.kind == "start"]
    last_of_worker = set({event.worker: event for event in starts}.values())
    last_of_point = set({event.point: event for event in starts}.values())
    wasted = set(starts) - last_of_point
    same = study.results() == whole.results()
    return Tally(same, len(whole.events()) // 2, len(wasted), len(wasted - last_of_worker))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    victims = (["driver", "worker", "node"] * given.kills)[: given.kills]
    random.Random(given.seed).shuffle(victims)
    with tempfile.TemporaryDirectory() as folder, nodes([1, 1, 1]) as cluster:
        tally = survive(cluster, Path(folder), victims, given.seed)
    print(f"kills: {dict(Counter(victims))}; {tally.repeated} of {tally.calls} calls repeated")
    judge("fronts and curves equal an unbroken study's", tally.same_results, least=1)
    judge("repeated calls that were not under way at a kill", tally.needless, most=0)


if __name__ == "__main__":
    main()
