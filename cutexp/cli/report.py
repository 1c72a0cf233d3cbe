"""Write a study's tables and report again, and its figures for a paper."""

from cutexp.cli.terminal import Parser, say
from cutexp.study.store import Store


def run(arguments: list[str]) -> int:
    parser = Parser("report", __doc__)
    parser.add_argument("study", metavar="STUDY", help="its folder or name")
    parser.add_argument(
        "--figures",
        choices=["pdf", "svg", "png", "none"],
        default="pdf",
        help="their format (default: pdf)",
    )
    given = parser.parse_args(arguments)
    store, figures = Store.find(given.study), None if given.figures == "none" else given.figures
    from cutexp.reporting.writing import write_results  # slow to import

    with store.claimed():
        findings = write_results(store, figures=figures)
    for problem in findings.problems:
        say(f"{problem.label}: {problem.answer}")
    say(f"\nReport   {store.folder / 'report.html'}")
    say(f"Tables   {store.folder / 'tables'}")
    if figures:
        say(f"Figures  {store.folder / 'figures'}")
    return 0
