"""The target that the flags of `katz` and `pagerank` ask for."""

from argparse import Namespace
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from ..enforce.targets import equalize_top, reverse_top
from ..errors import InputError
from ..files.lists import read_values
from ..network.network import Network
from ..support.addresses import without_passwords
from ..support.arrays import Indices, Vector
from .options import read_side

# A target on more nodes is not restated as goals, since no one would paste so long a command.
MOST_GOALS = 100


class PartialTarget(NamedTuple):
    """The scores that one flag gives some nodes. `times` is the factor of --scale."""

    flag: str
    nodes: Indices
    scores: Vector
    times: float | None = None


def check_target_given(args: Namespace) -> None:
    """Refuse a command with no target, before any file is read."""
    if not (_names_nodes(args) or (args.equalize_top, args.reverse_top) != (None, None)):
        raise InputError(
            "say what the scores should be, with --target, --set, --scale, --swap, "
            "--equalize-top or --reverse-top"
        )


def read_parts(args: Namespace, network: Network, scores: Vector) -> Iterator[PartialTarget]:
    """What each flag asks for. Factors, swaps and top shares all refer to today's `scores`."""
    if args.target:
        values = read_side(read_values, args.target, network, args)
        yield PartialTarget(
            args.target, network.indices(list(values)), np.array(list(values.values()))
        )
    for text in map(without_passwords, args.set):
        node, value = _assignment("--set", text, network)
        yield PartialTarget(f"--set {text}", node, np.array([value]))
    for text in map(without_passwords, args.scale):
        node, value = _assignment("--scale", text, network)
        yield PartialTarget(f"--scale {text}", node, value * scores[node], value)
    for pair in args.swap:
        nodes = network.indices(pair)
        yield PartialTarget("--swap", nodes, scores[nodes[::-1]])
    for flag, share, make in (
        ("--equalize-top", args.equalize_top, equalize_top),
        ("--reverse-top", args.reverse_top, reverse_top),
    ):
        if share is not None:
            wanted = make(scores, share)
            nodes = np.flatnonzero(wanted != scores)
            yield PartialTarget(flag, nodes, wanted[nodes])


def combine(
    args: Namespace, network: Network, scores: Vector, parts: list[PartialTarget]
) -> Vector | dict[Hashable, float]:
    """The target, by label unless it is too large to be restated as goals."""
    target, source = scores.copy(), np.full(network.size, -1)
    for at, part in enumerate(parts):
        clash = part.nodes[(source[part.nodes] >= 0) & (target[part.nodes] != part.scores)]
        if clash.size:
            raise InputError(
                f"{network.name(clash[0])} gets one target from {parts[source[clash[0]]].flag} "
                f"and another from {part.flag}"
            )
        target[part.nodes], source[part.nodes] = part.scores, at
    named = np.flatnonzero(source >= 0)
    # A top share keeps the sum of the scores, so the other nodes' targets are today's scores.
    if named.size > MOST_GOALS and len(parts) == 1 and not _names_nodes(args):
        return target
    return dict(zip(map(network.label, named.tolist()), target[named].tolist(), strict=True))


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
