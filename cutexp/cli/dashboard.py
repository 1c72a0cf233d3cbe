"""Start MLflow's UI on loopback, and print the link that shows the runs."""

import time
from pathlib import Path

from cutexp.cli.terminal import Parser, say
from cutexp.errors import StudyError
from cutexp.tracking.address import is_server, resolve, runs_link
from cutexp.tracking.dashboard import Page, find_pages, serving

MOST_LINKS = 10


def run(arguments: list[str]) -> int:
    parser = Parser("dashboard", __doc__)
    parser.add_argument(
        "study", nargs="?", metavar="STUDY", help="its name or folder; all if not given"
    )
    parser.add_argument("--uri", help="the store (default: MLFLOW_TRACKING_URI, else ./mlflow.db)")
    parser.add_argument("--port", type=int, help="(default: 5000, or else any that is free)")
    given = parser.parse_args(arguments)
    uri, name, folder = resolve(given.uri), given.study, None
    if name and Path(name, "study.json").is_file():
        from cutexp.study.store import Store

        name, folder = Store.find(name).manifest.name, Path(name)
    pages = find_pages(uri, name, folder)
    if is_server(uri):
        _show_links(uri, pages)
        return 0
    say("Starting MLflow...")
    with serving(uri, given.port) as (address, server):
        _show_links(address, pages)
        say("Ctrl-C stops it.")
        try:
            while server.poll() is None:  # on Windows, Ctrl-C does not end a wait
                time.sleep(0.2)
        except KeyboardInterrupt:
            return 0
    raise StudyError("MLflow's server has ended.")


def _show_links(address: str, pages: list[Page]) -> None:
    for page in pages[:MOST_LINKS] or [Page("no runs yet", "0", "")]:
        say(f"{page.title}: {runs_link(address, page.experiment, page.view)}")
