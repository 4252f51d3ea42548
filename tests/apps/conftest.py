"""Takes the Python package from the build tree."""

import sys

from support.programs import BIN

sys.path.insert(0, str(BIN.parent / "python"))
