"""What the flags ask for: a network, a measure and a target."""

from argparse import Namespace
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array

from ..arrays import Vector
from ..errors import InputError
from ..files.layout import Layout
from ..files.lists import read_pairs, read_values
from ..files.reading import Format, load
from ..network import Network
from ..scores import katz, katz_alpha, oriented, pagerank, teleport_vector
from ..targets import equalize_top, reverse_top
from .console import count, note

_DAMPING = 0.85


@dataclass(frozen=True, eq=False)
class Scored:
    """A network with today's scores. `options` are the keywords that define the measure."""

    network: Network
    format: Format
    labels: list[str]
    measure: str
    options: dict[str, Any]
    scores: Vector


def read_scored(args: Namespace) -> Scored:
    """Read the network, say what was read, and score it."""
    columns = tuple(args.columns.split(",")) if args.columns else None
    delimiter = {r"\t": "\t", "tab": "\t"}.get(args.delimiter, args.delimiter)
    layout = Layout(columns, delimiter, args.header, args.decimal, args.encoding, args.comments)
    network, kind = load(args.network, args.undirected, layout)
    matrix = network.matrix
    edges = (
        matrix.nnz if network.directed else (matrix.nnz + np.count_nonzero(matrix.diagonal())) // 2
    )
    direction = "directed" if network.directed else "undirected"
    sizes = f"{count(network.size, 'node')}, {count(edges, 'edge')}, {direction}"
    _report(args.network, [sizes, *network.notes])
    options = _measure_options(args, network)
    score: Any = katz if args.measure == "katz" else pagerank
    labels = [str(network.label(node)) for node in range(network.size)]
    return Scored(network, kind, labels, args.measure, options, score(matrix, **options))


def _measure_options(args: Namespace, network: Network) -> dict[str, Any]:
    foreign = "teleport" if args.measure == "katz" else "direction"
    if getattr(args, foreign, None):
        raise InputError(f"--{foreign} does not apply to {args.measure}")
    if args.measure == "katz":
        direction = args.direction or "out"
        alpha = katz_alpha(oriented(network.matrix, direction), args.alpha)
        return {"alpha": alpha, "direction": direction}
    weights = _values(args.teleport, network, args) if args.teleport else None
    try:
        teleport = teleport_vector(network, weights)
    except InputError as error:
        raise InputError(f"{args.teleport}: {error}") from None
    return {"alpha": _DAMPING if args.alpha is None else args.alpha, "teleport": teleport}


def read_target(args: Namespace, scored: Scored) -> dict[Hashable, float]:
    """All the wishes together. They are relative to today's scores, and must not conflict."""
    network = scored.network
    target: dict[Hashable, float] = {}
    flags: dict[int, str] = {}
    for flag, node, value in _wishes(args, scored):
        if target.setdefault(network.label(node), value) != value:
            raise InputError(
                f"{network.name(node)} gets one target from {flags[node]} and another from {flag}"
            )
        flags[node] = flag
    return target


def has_wish(args: Namespace) -> bool:
    """Whether any flag gives a target."""
    shares = args.equalize_top, args.reverse_top
    return bool(args.target or args.set or args.scale or args.swap or shares != (None, None))


def _wishes(args: Namespace, scored: Scored) -> Iterator[tuple[str, int, float]]:
    network, scores = scored.network, scored.scores
    if args.target:
        for label, value in _values(args.target, network, args).items():
            yield args.target, network.index(label), value
    for flag, texts in (("--set", args.set), ("--scale", args.scale)):
        for text in texts:
            node, value = _assignment(flag, text, network)
            yield f"{flag} {text}", node, value if flag == "--set" else value * scores[node]
    for pair in args.swap:
        first, second = map(network.index, pair)
        yield "--swap", first, scores[second]
        yield "--swap", second, scores[first]
    for flag, share, make in (
        ("--equalize-top", args.equalize_top, equalize_top),
        ("--reverse-top", args.reverse_top, reverse_top),
    ):
        if share is not None:
            wanted = make(scores, share)
            yield from (
                (flag, int(node), wanted[node]) for node in np.flatnonzero(wanted != scores)
            )


def _assignment(flag: str, text: str, network: Network) -> tuple[int, float]:
    label, equals, number = text.rpartition("=")
    try:
        value = float(number)
    except ValueError:
        equals = ""
    if not equals:
        raise InputError(f"{flag} {text}: write a node, '=' and a number, such as hub=0.5")
    return network.index(label.strip()), value


def read_editable(args: Namespace, network: Network) -> csr_array | None:
    """The pattern of --editable. In an undirected network a pair stands for both directions."""
    if not args.editable:
        return None
    pairs, notes = read_pairs(args.editable, network, _side_layout(args))
    _report(args.editable, notes)
    marked = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=network.matrix.shape).tocsr()
    return marked if network.directed else marked + marked.T


def _values(path: str, network: Network, args: Namespace) -> dict[Hashable, float]:
    values, notes = read_values(path, network, _side_layout(args))
    _report(path, notes)
    return values


def _side_layout(args: Namespace) -> Layout:
    """The flags that only settle doubts, and so can apply to every file."""
    return Layout(decimal=args.decimal, encoding=args.encoding, comments=args.comments)


def _report(path: str, notes: list[str]) -> None:
    for text in notes:
        note(f"{path}: {text}")
