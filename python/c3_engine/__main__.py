"""The `c3` command."""

import signal
import sys

from . import _native


def main() -> None:
    """Runs the program on this process's arguments."""
    # Python's own handler would wait for the program to end.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.program(["c3", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
