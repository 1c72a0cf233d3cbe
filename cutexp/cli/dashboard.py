"""Start MLflow's UI on loopback, and print the link that shows the runs."""

from pathlib import Path

from cutexp.cli.terminal import Parser, say
from cutexp.errors import StudyError
from cutexp.tracking.address import is_server, resolve, runs_link
from cutexp.tracking.dashboard import experiment_ids, serving

MOST_LINKS = 10


def run(arguments: list[str]) -> int:
    parser = Parser("dashboard", __doc__)
    parser.add_argument(
        "study", nargs="?", metavar="STUDY", help="its name or folder; all if not given"
    )
    parser.add_argument("--uri", help="the store (default: MLFLOW_TRACKING_URI, else ./mlflow.db)")
    parser.add_argument("--port", type=int, help="(default: 5000, or else any that is free)")
    given = parser.parse_args(arguments)
    uri, name = resolve(given.uri), given.study
    if name and Path(name, "study.json").is_file():
        from cutexp.study.store import Store

        name = Store.find(name).manifest.name
    experiments = experiment_ids(uri, name)
    if is_server(uri):
        _show_links(uri, experiments)
        return 0
    say("Starting MLflow...")
    with serving(uri, given.port) as (address, server):
        _show_links(address, experiments)
        say("Ctrl-C stops it.")
        try:
            server.wait()
        except KeyboardInterrupt:
            return 0
    raise StudyError("MLflow's server has ended.")


def _show_links(address: str, experiments: dict[str, str]) -> None:
    for name, number in list((experiments or {"no runs yet": "0"}).items())[:MOST_LINKS]:
        say(f"{name}: {runs_link(address, number)}")
