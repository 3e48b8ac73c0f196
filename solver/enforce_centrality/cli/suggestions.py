"""Other commands that may serve the user better, made from the one that was given."""

import shlex
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ..network.network import Network
from ..results.advice import Advice
from ..results.result import Result
from ..results.views import PlanView
from ..support.wording import printable
from .naming import lift_words
from .target import MOST_GOALS, PartialTarget
from .wording import flag_of, flags_of, words_of

# Flags that a suggestion may have to leave out, each with the number of words that follow it.
_OUTPUT = {"--out": 1, "--force": 0}
_TARGET = {"--swap": 2} | dict.fromkeys(
    ("--target", "--set", "--scale", "--equalize-top", "--reverse-top", "--loops"), 1
)
_WEIGHTS = {"--bounds": 2} | dict.fromkeys(("--beta", "--cost", "--tol", "--degrees"), 1)
# A bound is weak if the plan costs this many times as much.
_WEAK_BOUND = 10
# Under these goals alone, a plan needs only new links.
_RAISING = ("--at-least", "--top", "--floor")


def beside(out: Path, ending: str) -> Path:
    """A folder next to `out`, so that a suggested command spares the result just written."""
    return Path(f"{out.resolve() if out.name in ('', '..') else out}-{ending}")


def reach_command(
    args: Namespace, network: Network, parts: Sequence[PartialTarget], out: Path
) -> str:
    """The `reach` command that gives the nodes of a target the same scores, and frees the rest."""
    added = ["--measure", args.measure]
    if sum(part.nodes.size for part in parts) > MOST_GOALS:
        command = _rewritten(args, "reach", _TARGET, added, out)
        return f"{command}\nwith --exactly NODE=SCORE for each node of the target"
    for part in parts:
        for node, score in zip(part.nodes, part.scores.tolist(), strict=True):
            level = repr(score) if part.times is None else f"{part.times!r}x"
            added += words_of("exactly", f"{network.label(node)}={level}")
    return _rewritten(args, "reach", _TARGET, added, out)


def lift_command(args: Namespace, options: Mapping[str, object]) -> str:
    """The same `relink` command, which lifts the nodes of its goals as far as a budget goes."""
    added = [word for who in lift_words(args) for word in words_of("lift", who)] + flags_of(options)
    dropped = dict.fromkeys(("--at-least", "--top", "--margin"), 1)
    return _rewritten(args, "relink", dropped, added, args.out)


def weak_bound_note(view: PlanView) -> str | None:
    """A note on how to get a bound that says more, if the candidates were not listed."""
    request, result = view.request, view.result
    if request.objective is not None or request.rules.pattern is not None:
        return None
    if result.objective < _WEAK_BOUND * view.result.bound or not result.edits:
        return None
    return (
        "the bound is far below the plan, which may still be good. It is stronger for new links "
        "alone, among at most a million pairs; --to, --from, --similar and --editable limit them"
    )


def advised_command(args: Namespace, advice: Advice) -> str:
    """The same `reach` command with the options that the advice gives."""
    replaced = {flag: _WEIGHTS[flag] for flag in map(flag_of, advice.options)}
    out = beside(args.out, next(iter(advice.options)))
    return _rewritten(args, "reach", replaced, flags_of(advice.options), out)


def relink_note(args: Namespace, result: Result) -> str | None:
    """A note with the `relink` command for the same goals, if the weights are whole numbers."""
    weights = result._request.network.matrix.data
    if not result.delta.nnz or (weights != np.round(weights)).any():
        return None
    low, high = args.bounds or (0, np.inf)
    only_adds = low == 1 or (high > 1 and all(flag in _RAISING for flag, _ in args.goals))
    added = [] if only_adds else ["--edits", "remove" if high == 1 else "add,remove"]
    if (weights != 1).any():
        added += ["--unit", "1"]
    text = "the weights are whole numbers. For a plan of whole links, run\n"
    text += _rewritten(args, "relink", _WEIGHTS, added, beside(args.out, "links"))
    if any(flag == "--exactly" for flag, _ in args.goals):
        text += (
            "\nWhole links seldom give a score exactly, so prefer --at-least or --at-most there."
        )
    return text


def _rewritten(
    args: Namespace, command: str, dropped: Mapping[str, int], added: list[str], out: Path
) -> str:
    """The user's command line under another subcommand, ready for a shell."""
    remover = ArgumentParser(add_help=False, allow_abbrev=False)
    for flag, words in {**dropped, **_OUTPUT}.items():
        if words:
            remover.add_argument(flag, nargs=words)
        else:
            remover.add_argument(flag, action="store_true")
    kept = remover.parse_known_args(args.argv[1:])[1]
    added = added + words_of("out", str(out))
    if args.force and out == args.out:
        added.append("--force")
    # Whatever follows a double hyphen is no flag, so the new flags must come before it.
    line = [*added, *kept] if "--" in kept else [*kept, *added]
    again = "\nwith the network on stdin again" if args.network == "-" else ""
    return f"  {printable(shlex.join(['enforce-centrality', command, *line]))}{again}"
