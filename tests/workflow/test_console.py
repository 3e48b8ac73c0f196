"""What `make demo` and `make paper` print. test_demo.py and test_faults.py have whole runs."""

import os
import pty
import re
import subprocess
import termios
from contextlib import suppress

from tests.workflow.harness import FOUR_CELLS


def test_a_run_that_cannot_start_says_why_and_no_more(project):
    project.configure(tables=FOUR_CELLS | {"networks": ["uk"]})
    printed = project.call(project.quiet_command("test"), succeeds=False)
    for advice in ("cannot reach http://127.0.0.1:1", "MIRROR=DIR", "make demo"):
        assert advice in printed
    assert len(printed.splitlines()) < 8

    project.configure(tables=FOUR_CELLS | {"betas": [2]})
    printed = project.call(project.quiet_command("test"), succeeds=False)
    assert printed.startswith("error: config key 'tables.betas'")


def test_a_terminal_gets_one_bar_with_the_time_left(built):
    built.configure(tables=FOUR_CELLS | {"measures": ["katz"]})
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    printed = b""
    with subprocess.Popen(built.quiet_command("test"), cwd=built.folder, stdout=terminal):
        os.close(terminal)
        # Linux ends a terminal's output with an error.
        with suppress(OSError):
            while more := os.read(screen, 4096):
                printed += more
    os.close(screen)
    bar, *_, where = printed.decode().strip().split("\r\n")
    assert re.search(r"\r +\d+% \|.*\| \d of \d jobs, \d\d:\d\d left", bar)
    assert re.search(r"\r100% [^\r]*$", bar)
    assert where == "The report is reports/test/index.html"
