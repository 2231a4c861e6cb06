"""Checks that the progress bar is drawn on a terminal, and nowhere else.

Usage: python terminal.py PATH_TO_VISCERA
"""

import contextlib
import os
import pty
import subprocess
import sys
import tempfile
import termios

ENVIRONMENT = {**os.environ, "TERM": "xterm"}
ERASE_LINE = b"\x1b[2K"


def on_terminal(command: list[str]) -> bytes:
    """What the command shows on a terminal that is its standard error."""
    screen, device = pty.openpty()
    termios.tcsetwinsize(device, (24, 80))
    shown = b""
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=device, env=ENVIRONMENT
    ) as process:
        os.close(device)
        # Linux reports the end of a terminal's output as an error.
        with contextlib.suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert process.returncode == 0, shown
    return shown


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        mesh = os.path.join(folder, "corner.obj")
        with open(mesh, "w") as file:
            file.write("v 0 0 0\nv 50 0 0\nv 0 50 0\nv 0 0 50\n")
            file.write("f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n")
        body = os.path.join(folder, "body.json")
        command = [sys.argv[1], "body", mesh, "--tets", "1000", "-o", body]

        shown = on_terminal(command)
        assert b" % " in shown, shown
        assert b" % " not in shown.rpartition(ERASE_LINE)[2], "the bar was left behind"
        assert on_terminal([*command, "--quiet"]) == b""
        piped = subprocess.run(
            command, capture_output=True, check=True, env=ENVIRONMENT
        )
        assert all(line.startswith(b"warning: ") for line in piped.stderr.splitlines())
        assert b"\x1b" not in piped.stdout + piped.stderr
    print("the bar shows on a terminal, and neither in a pipe nor with --quiet")


if __name__ == "__main__":
    main()
