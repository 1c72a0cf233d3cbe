"""Write a study's runs in IOHprofiler's format, for IOHanalyzer and iohinspector."""

from cutexp.api.studies import export
from cutexp.cli.terminal import Parser, say
from cutexp.support.wording import counted


def run(arguments: list[str]) -> int:
    parser = Parser("export", __doc__)
    parser.add_argument("study", metavar="STUDY", help="its folder or name")
    parser.add_argument("--ioh", metavar="DIR", required=True, help="the folder to write to")
    given = parser.parse_args(arguments)
    files = export(given.study, ioh=given.ioh)
    say(f"Wrote {counted(len(files), 'variant')} to {given.ioh}.")
    return 0
