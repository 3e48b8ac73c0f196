"""Runs Snakemake in a fork of a process that has imported it, which spares most of a start.

That process has none of the project's modules, so each run loads them from its own folder.
"""

import gc
import multiprocessing
import os
import sys
from tempfile import NamedTemporaryFile

_CONTEXT = multiprocessing.get_context("forkserver")
# What every run imports, early or late.
_PRELOADED = ["snakemake.cli", "snakemake.report.html_reporter", "snakemake.executors.local"]
_CONTEXT.set_forkserver_preload([*_PRELOADED, "grimp", "jsonschema", "pandas", "smart_open"])


def snakemake(folder, arguments, timeout):
    """The exit status and the output of `python -m snakemake` in this folder."""
    with NamedTemporaryFile("r", encoding="utf-8") as printed:
        run = _CONTEXT.Process(
            target=_run, args=(folder, arguments, dict(os.environ), printed.name)
        )
        run.start()
        try:
            run.join(timeout)
            assert not run.is_alive(), f"Snakemake took too long:\n{printed.read()}"
        finally:
            run.kill()
        return run.exitcode, printed.read()


def _run(folder, arguments, environment, printed):
    from snakemake.cli import main

    gc.freeze()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.path[:0] = filter(None, os.getenv("PYTHONPATH", "").split(os.pathsep))
    if not os.getenv("PYTHONSAFEPATH"):
        sys.path.insert(0, str(folder))
    sys.argv[1:] = arguments
    output = os.open(printed, os.O_WRONLY | os.O_APPEND)
    for stream in (sys.stdout, sys.stderr):
        os.dup2(output, stream.fileno())
    main()
