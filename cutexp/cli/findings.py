"""A study's findings, in the terminal."""

import sys

from cutexp.analysis.ranking_table import ranking_table
from cutexp.cli.terminal import ProgressBar, say, show_table
from cutexp.reporting.findings import Findings
from cutexp.support.text_table import TextTable

MOST_ROWS = 60  # of a problem's table; summary.csv has them all
MOST_COLUMNS = 12  # of the comparison; tables/comparison.csv has them all


def announce(progress: ProgressBar, findings: Findings) -> None:
    progress.__exit__()  # or the bar would be redrawn over the table
    show_findings(findings)
    sys.stdout.flush()
    progress.__enter__()


def show_findings(findings: Findings) -> None:
    for problem in findings.problems:
        say(f"\n{problem.label}: medians over seeds", "bold")
        show_table(ranking_table(problem.rows[:MOST_ROWS], problem.objective, brief=True))
        if len(problem.rows) > MOST_ROWS:
            say(f"... and {len(problem.rows) - MOST_ROWS} more, in summary.csv")
        say(f"\n{problem.answer}")
        for sentence in problem.gains:
            say(sentence)
        for caution in problem.cautions:
            say(caution, "dim")
    show_comparison(findings)


def show_comparison(findings: Findings, also_of_one_problem: bool = False) -> None:
    if len(findings.problems) == 1 and not also_of_one_problem:
        return
    headers, *rows = (row[: MOST_COLUMNS + 1] for row in findings.comparison)
    if len(headers) > 2:
        say(
            "\nMedians. * is the best, + better than the control, − worse, = not told apart", "bold"
        )
        show_table(TextTable(headers, rows))
        if (more := len(findings.comparison[0]) - len(headers)) > 0:
            say(f"... and {more} more, in tables/comparison.csv")
    if findings.overall:
        say(f"\n{findings.overall}", "bold")
    for caution in findings.cautions:
        say(caution, "dim")
