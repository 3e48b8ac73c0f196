"""Notes which modules a job has loaded when it ends.

The harness copies this file into a project as sitecustomize.py, which Python runs at start-up.
"""

import atexit
import os
import sys
from pathlib import Path


def note(job):
    names = " ".join(sys.modules)
    Path(__file__).with_name("imports").joinpath(f"{job} {os.getpid()}").write_text(names)


if sys.orig_argv[1:3] == ["-m", "scripts.launch"]:
    atexit.register(note, sys.orig_argv[3])
