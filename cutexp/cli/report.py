"""Write a study's report again, with figures for a paper, or join several studies in one."""

from cutexp.api.studies import report
from cutexp.cli.findings import show_comparison
from cutexp.cli.terminal import Parser, say


def run(arguments: list[str]) -> int:
    parser = Parser("report", __doc__)
    parser.add_argument(
        "sources",
        nargs="+",
        metavar="STUDY",
        help="a study's folder or name, or a table of results made elsewhere",
    )
    parser.add_argument(
        "--out", metavar="DIR", help="(default: one study's own folder, else outputs/joined)"
    )
    parser.add_argument(
        "--control",
        metavar="VARIANT",
        help="what the others are tested against (default: the first)",
    )
    parser.add_argument(
        "--figures",
        choices=["pdf", "svg", "png", "none"],
        default="pdf",
        help="their format (default: pdf)",
    )
    parser.add_argument("--sheet", help="the sheet of a workbook, by name or number")
    parser.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="of a table")
    options = vars(parser.parse_intermixed_args(arguments))
    written = report(options.pop("sources"), **options)
    for problem in written.findings.problems:
        say(f"{problem.label}: {problem.answer}")
    show_comparison(written.findings, also_of_one_problem=True)
    say(f"\nReport   {written.folder / 'report.html'}")
    say(f"Tables   {written.folder / 'tables'}")
    if options["figures"] != "none":
        say(f"Figures  {written.folder / 'figures'}")
    return 0
