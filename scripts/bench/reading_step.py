"""A reader or a command, in a process of its own. It prints its costs as JSON."""

import json
import sys
from contextlib import redirect_stdout
from time import perf_counter
from typing import Any

from ..measure.metrics import peak_memory_mb

# The arguments of each step that calls `read_network`. A crawl is not read without some.
_READINGS: dict[str, dict[str, Any]] = {
    "read_network": {},
    "without --site": {"where": "Type=Hyperlink", "simple": True},
    "with --site": {"site": True},
}
# The command's exit status for a proven refusal, which is an answer too.
_OUT_OF_REACH = 3


def main(step: str, *arguments: str) -> None:
    """A function is timed here, without its imports. The caller times a command as a whole."""
    costs: dict[str, Any] = {}
    if step == "pyarrow":
        import pyarrow as pa
        from pyarrow import csv

        types = dict.fromkeys(("source", "target"), pa.dictionary(pa.int32(), pa.string()))
        start = perf_counter()
        csv.read_csv(
            arguments[0],
            read_options=csv.ReadOptions(use_threads=False),
            convert_options=csv.ConvertOptions(column_types=types),
        )
        costs["seconds"] = perf_counter() - start
    elif step in _READINGS:
        from enforce_centrality import read_network

        start = perf_counter()
        read_network(arguments[0], **_READINGS[step])
        costs["seconds"] = perf_counter() - start
    else:
        from enforce_centrality.cli import main as command

        with redirect_stdout(sys.stderr):
            code = command([step, *arguments])
        if code == _OUT_OF_REACH:
            costs["status"] = "out of reach"
        elif code:
            sys.exit(code)
    print(json.dumps(costs | {"peak_memory_mb": peak_memory_mb()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
