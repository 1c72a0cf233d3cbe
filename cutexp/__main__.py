import sys

from cutexp.cli.main import main

sys.exit(main())
