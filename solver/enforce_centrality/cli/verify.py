"""The subcommand that checks a result folder. It stands apart so that it loads no file format."""

from argparse import Namespace

from ..results import verification
from . import printing
from .console import status_line


def verify(args: Namespace) -> None:
    """Compute a stored result's certificate again."""
    with status_line():
        contents = verification.verify(args.folder, tol=args.tol)._contents
    printing.print_goals(contents)
    printing.print_options(contents)
    printing.print_certificate(contents)
    done = "meets its goals" if contents.goals else "reaches its target"
    printing.print_line(f"verified: {args.folder} {done} with {contents.claim}")
