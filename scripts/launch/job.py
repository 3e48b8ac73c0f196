"""Turns a function into the command that a rule runs."""

import argparse
import gc
import inspect
import json
import logging
import sys
from collections.abc import Callable
from pathlib import Path
from typing import get_args, get_origin

from enforce_centrality.errors import InfeasibleTarget, InputError, NotConverged


def run(step: Callable[..., None]) -> None:
    """Call `step` with one `--flag` a parameter. A list takes several values and a dict JSON.

    The library's progress goes to the log, and an expected failure ends it with one line.
    """
    parser = argparse.ArgumentParser(description=step.__doc__, allow_abbrev=False)
    for name, parameter in inspect.signature(step, eval_str=True).parameters.items():
        flag, kind = f"--{name.replace('_', '-')}", parameter.annotation
        if get_origin(kind) is list:
            parser.add_argument(flag, type=get_args(kind)[0], nargs="*", required=True)
        else:
            convert = kind if kind in (Path, str, int, float) else json.loads
            parser.add_argument(flag, type=convert, required=True)
    logging.basicConfig(format="%(message)s")
    logging.getLogger("enforce_centrality").setLevel(logging.INFO)
    # The launcher holds garbage collection off during the imports, whose objects are here to stay.
    gc.freeze()
    gc.enable()
    try:
        step(**vars(parser.parse_args()))
    except (InputError, InfeasibleTarget, NotConverged, OSError, MemoryError) as error:
        sys.exit(f"error: {str(error) or type(error).__name__}")
