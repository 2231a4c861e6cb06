"""The `viscera` command."""

import signal
import sys

from viscera import _native


def main() -> int:
    # The command answers Ctrl-C itself.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["viscera", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
