"""The `molasses` command that pip installs."""

import os
import signal
import sys
from pathlib import Path

from . import _commands


def main() -> int:
    program = str(Path(__file__).parent / "bin" / "molasses")
    if sys.argv[1:2] in (["optimize"], ["fit"]):
        return _commands.main(sys.argv[1:], program)
    os.environ.setdefault("MOLASSES_PYTHON", sys.executable)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, which the program would inherit
    os.execv(program, [program, *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
