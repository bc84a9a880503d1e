"""The `flowtwin` command."""

import signal
import sys

from flowtwin._native import _execute


def main() -> int:
    """Runs the command line, and gives its exit status."""
    # The command handles Ctrl-C itself, to remove unfinished files, but only if nobody else does.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _execute(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
