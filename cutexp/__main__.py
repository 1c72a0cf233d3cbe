import sys

from cutexp.cli.main import program

sys.exit(program())
