"""The subcommand that checks a result folder. It stands apart so that it loads no file format."""

from argparse import Namespace

from ..results import verification
from ..results.views import view_of
from . import printing
from .console import status_line


def verify(args: Namespace) -> None:
    """Compute a stored result's certificate again."""
    with status_line():
        view = view_of(verification.verify(args.folder, tol=args.tol))
    printing.print_goals(view)
    for heading, text in view.options():
        printing.print_line(f"{heading}: {text}")
    printing.print_certificate(view)
    done = "meets its goals" if view.goals else "reaches its target"
    printing.print_line(f"verified: {args.folder} {done} with {view.claim}")
