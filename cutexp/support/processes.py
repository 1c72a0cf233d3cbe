"""What the package's helper processes need, on every system."""

import subprocess
import sys
from typing import Any

# Popen's keywords for a child that the terminal's Ctrl-C does not reach.
OWN_GROUP: dict[str, Any] = {"start_new_session": True}
if sys.platform == "win32":
    OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
