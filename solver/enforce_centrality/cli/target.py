"""The target that the flags of `katz` and `pagerank` ask for, and the same wish as goals."""

import shlex
from argparse import ArgumentParser, Namespace
from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..enforce.targets import equalize_top, reverse_top
from ..errors import InputError
from ..files.lists import read_values
from ..network.network import Network
from ..support.arrays import Indices, Vector
from .options import read_side
from .parser import add_loops, add_output, add_target

# No one would read, or paste, a longer command.
_MOST_GOALS = 100


class Wish(NamedTuple):
    """The scores that one flag gives some nodes. `times` is the factor of --scale."""

    flag: str
    nodes: Indices
    scores: Vector
    times: float | None = None


def check_any(args: Namespace) -> None:
    """Refuse a command with no target, before any file is read."""
    if not (_names_nodes(args) or (args.equalize_top, args.reverse_top) != (None, None)):
        raise InputError(
            "say what the scores should be, with --target, --set, --scale, --swap, "
            "--equalize-top or --reverse-top"
        )


def read_wishes(args: Namespace, network: Network, scores: Vector) -> Iterator[Wish]:
    """Each is relative to today's scores."""
    if args.target:
        values = read_side(read_values, args.target, network, args)
        yield Wish(args.target, network.indices(list(values)), np.array(list(values.values())))
    for text in args.set:
        node, value = _assignment("--set", text, network)
        yield Wish(f"--set {text}", node, np.array([value]))
    for text in args.scale:
        node, value = _assignment("--scale", text, network)
        yield Wish(f"--scale {text}", node, value * scores[node], value)
    for pair in args.swap:
        nodes = network.indices(pair)
        yield Wish("--swap", nodes, scores[nodes[::-1]])
    for flag, share, make in (
        ("--equalize-top", args.equalize_top, equalize_top),
        ("--reverse-top", args.reverse_top, reverse_top),
    ):
        if share is not None:
            wanted = make(scores, share)
            nodes = np.flatnonzero(wanted != scores)
            yield Wish(flag, nodes, wanted[nodes])


def combine(
    args: Namespace, network: Network, scores: Vector, wishes: list[Wish]
) -> Vector | dict[Hashable, float]:
    """The target, by label unless it is too large to be restated as goals."""
    target, source = scores.copy(), np.full(network.size, -1)
    for at, wish in enumerate(wishes):
        clash = wish.nodes[(source[wish.nodes] >= 0) & (target[wish.nodes] != wish.scores)]
        if clash.size:
            raise InputError(
                f"{network.name(clash[0])} gets one target from {wishes[source[clash[0]]].flag} "
                f"and another from {wish.flag}"
            )
        target[wish.nodes], source[wish.nodes] = wish.scores, at
    named = np.flatnonzero(source >= 0)
    # A top share keeps the sum of the scores, so the other nodes' targets are today's scores.
    if named.size > _MOST_GOALS and len(wishes) == 1 and not _names_nodes(args):
        return target
    return dict(zip(map(network.label, named.tolist()), target[named].tolist(), strict=True))


def as_reach(args: Namespace, network: Network, wishes: list[Wish], out: Path) -> str:
    """The `reach` command that gives the named nodes the same scores, ready for a shell."""
    replaced = ArgumentParser(add_help=False, allow_abbrev=False)
    for add in (add_output, add_target, add_loops):
        add(replaced)
    kept = replaced.parse_known_args(args.argv[1:])[1]
    own = ["--measure", args.measure]
    if is_short := sum(wish.nodes.size for wish in wishes) <= _MOST_GOALS:
        for wish in wishes:
            for node, score in zip(wish.nodes, wish.scores.tolist(), strict=True):
                level = repr(score) if wish.times is None else f"{wish.times!r}x"
                own += _flag("--exactly", f"{network.label(node)}={level}")
    own += _flag("--out", str(out)) + ["--force"] * (args.force and out == args.out)
    words = [*own, *kept] if "--" in kept else [*kept, *own]
    lines = [f"  {shlex.join(['enforce-centrality', 'reach', *words])}"]
    if not is_short:
        lines.append("with --exactly NODE=SCORE for each node of the target")
    if args.network == "-":
        lines.append("with the network on stdin again")
    return "\n".join(lines)


def _flag(flag: str, value: str) -> list[str]:
    return [f"{flag}={value}"] if value.startswith("-") else [flag, value]


def _names_nodes(args: Namespace) -> bool:
    return bool(args.target or args.set or args.scale or args.swap)


def _assignment(flag: str, text: str, network: Network) -> tuple[Indices, float]:
    label, equals, number = text.rpartition("=")
    try:
        value = float(number)
    except ValueError:
        equals = ""
    if not equals:
        raise InputError(f"{flag} {text}: write a node, '=' and a number, such as hub=0.5")
    return network.indices([label.strip()]), value
