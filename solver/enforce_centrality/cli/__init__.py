"""The command: it parses the flags, calls the public functions and prints their results."""

import io
import os
import shlex
import sys
from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from importlib import import_module

from ..errors import InfeasibleTarget, InputError, NotConverged
from ..support.messages import Suggestion, message_of
from .console import note
from .parser import build_parser
from .wording import flags_of, worded

_EXIT_CODES = {InputError: 2, InfeasibleTarget: 3, NotConverged: 4}
# The subcommands that have a module of their own.
_MODULES = {"compare": ".comparing", "explain": ".explaining", "verify": ".verify"}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # What goes to a file or a pipe is UTF-8, as every table that we write is.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    argv = list(sys.argv[1:] if argv is None else argv)
    args = build_parser().parse_args(argv, Namespace(argv=argv, skipped=[]))
    try:
        # Imported late, so that --help is quick and an early Ctrl-C is caught too.
        module = import_module(_MODULES.get(args.run, ".commands"), __name__)
        code = getattr(module, args.run)(args) or 0
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    except BrokenPipeError:
        # Whoever reads the output has had enough.
        _drop_unwritten_output()
        return 141
    except MemoryError:
        return _fail("out of memory", 1)
    except OSError as error:
        _drop_unwritten_output()
        return _fail(str(error), 1)
    except (InputError, InfeasibleTarget, NotConverged) as error:
        code = next(code for kind, code in _EXIT_CODES.items() if isinstance(error, kind))
        return _fail(worded(message_of(error), retry=partial(_with_flags, argv)), code)
    return code


def _with_flags(argv: list[str], suggestion: Suggestion) -> str:
    """Word a suggestion to try again as the whole command."""
    return f"run\n{shlex.join(['enforce-centrality', *argv, *flags_of(suggestion.options)])}"


def _drop_unwritten_output() -> None:
    """Discard what stdout cannot take. Python would try again on exit, and change the code."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _fail(message: str, code: int) -> int:
    note(message, "error")
    return code
