"""The subcommand that checks a result folder. It stands apart so that it loads no file format."""

from argparse import Namespace

from ..results import verification
from ..results.wording import change_claim, plan_claim
from . import printing
from .console import status_line


def verify(args: Namespace) -> None:
    """Compute a stored result's certificate again."""
    with status_line():
        result = verification.verify(args.folder, tol=args.tol)
    printing.print_goals(result)
    printing.print_certificate(result)
    done = "meets its goals" if result.goals else "reaches its target"
    how = change_claim(result) if result.bound is None else plan_claim(result._contents)
    print(f"verified: {args.folder} {done} with {how}")
