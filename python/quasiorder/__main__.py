"""The `quasiorder` command."""

import signal
import sys

from ._native import run_command


def main() -> int:
    # Python's own handler would only take note of Ctrl-C, for a later that never comes.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["quasiorder", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
