"""Lists of edges and arrays, checked and converted to sparse matrices.

Graphs of networkx and igraph are recognised and read without importing either library.
"""

import re
import sys
from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from decimal import Decimal
from difflib import get_close_matches
from numbers import Real
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array, issparse

from ..errors import InputError
from ..support.arrays import Indices, Vector

# A mistyped label is compared with at most this many, so that its error comes at once.
_LABELS_COMPARED = 20_000
# A whole number as a program may spell it: 7.0, 1e+05 or 1,000. 007 is text, and 1.000 is unclear.
_WHOLE = r"-?(?:0|[1-9]\d{0,30})"
_RESPELT = re.compile(
    rf"{_WHOLE}(?:[.,](?!000$)0+|(?:[.,]\d{{1,30}})?[eE]\+?\d\d?)"
    r"|([1-9]\d{0,2}(?:[, \u00a0\u202f]\d{3})+)",
    re.ASCII,
)


class Edges(NamedTuple):
    """Edges as a graph or a frame lists them. The weights are not checked yet.

    Each row of `ends` holds an edge's source and target, as indices into `labels`. `both` marks the
    undirected edges, and may be one boolean for all of them.
    """

    labels: Sequence[Hashable]
    ends: Indices
    weights: Any
    both: Any = False


def is_a(source: object, library: str, kind: str) -> bool:
    """Tell whether this is an instance of a library's class, without importing the library."""
    return isinstance(source, getattr(sys.modules.get(library), kind, ()))


def networkx_edges(graph: Any, weight: Hashable | None) -> Edges:
    """List a networkx graph's edges. One that lacks the attribute `weight` weighs 1."""
    places = {label: i for i, label in enumerate(graph)}
    edges = list(graph.edges(data=True))
    if weight not in (None, "weight") and edges and not any(weight in data for *_, data in edges):
        pairs = (pair for *_, data in edges for pair in data.items())
        raise no_attribute(weight, {key: 0 for key, value in pairs if isinstance(value, Real)})
    ends = np.array([places[end] for edge in edges for end in edge[:2]], int).reshape(-1, 2)
    weights = [data.get(weight, 1.0) for *_, data in edges]
    return Edges(tuple(graph), ends, weights, not graph.is_directed())


def igraph_edges(graph: Any, weight: Hashable | None) -> Edges:
    """List an igraph graph's edges. Nodes are called by the attribute "name", or numbered."""
    ends = np.array(graph.get_edgelist(), int).reshape(-1, 2)
    weights: Any = np.ones(len(ends))
    if weight in graph.es.attributes():
        weights = [1.0 if value is None else value for value in graph.es[weight]]
    elif weight not in (None, "weight"):
        raise no_attribute(weight, graph.es.attributes())
    is_named = "name" in graph.vs.attributes()
    labels = tuple(graph.vs["name"]) if is_named else range(graph.vcount())
    check_distinct(labels, "the graph has two vertices")
    return Edges(labels, ends, weights, not graph.is_directed())


def check_distinct(labels: Sequence[Hashable], fault: str) -> None:
    """Refuse a label that comes twice."""
    if len(set(labels)) < len(labels):
        last = {label: at for at, label in enumerate(labels)}
        repeated = next(label for at, label in enumerate(labels) if last[label] != at)
        raise InputError(f"{fault} called {repeated!r}")


def id_spelling(label: str) -> str:
    """Return the spelling that a label has in common with others for the same node.

    Spaces around it are dropped, and a whole number such as 7.0 or 1e+05 is written in digits.
    """
    label = normalize("NFC", label).replace("\u00a0", " ").strip()
    if not (found := _RESPELT.fullmatch(label)):
        return label
    value = Decimal(re.sub(r"\D", "", label) if found[1] else label.replace(",", "."))
    return str(int(value)) if value == int(value) else label


def join_spellings(labels: list[str]) -> list[str]:
    """Replace labels that spell one whole number in several ways, such as 7 and 7.0, by its digits.

    If other labels show that such spellings are text, as 7.1 does for 7.0 and 1A5 for 1E5, then
    nothing is replaced. The list itself is returned if it is unchanged.
    """
    whole = "\0" + "\0".join(labels) + "\0"
    if not re.search(r"\0-?\d++[.,eE \u00a0\u202f][\d.,eE+ \u00a0\u202f]++\0", whole):
        return labels
    digits = {it: id_spelling(it) for it in labels if _RESPELT.fullmatch(it)}
    if any(digits.get(it, it) == it for it in re.findall(r"(?<=\0)-?\d++\.\d++(?=\0)", whole)):
        digits = {it: number for it, number in digits.items() if "e" in it.lower()}
    if re.search(r"\0\d++[A-DF-Za-df-z]\d++\0", whole):
        digits = {it: number for it, number in digits.items() if not it.isalnum()}
    counts = Counter(digits.get(it, it) for it in labels)
    joined = {it: number for it, number in digits.items() if number != it and counts[number] > 1}
    return [joined.get(it, it) for it in labels] if joined else labels


def check_float_ids(ids: NDArray[np.floating], what: str) -> None:
    """Refuse ids that are stored as floats too large to tell neighbouring whole numbers apart."""
    if ids.dtype.kind != "f":
        return
    largest = abs(ids).max(initial=0)
    if largest >= 2 / np.finfo(ids.dtype).eps:
        raise InputError(
            f"{what} holds ids as floats, which at {largest:.17g} have lost their last digits; "
            "store them as integers or as text"
        )


def no_attribute(weight: Hashable, candidates: Collection[Hashable]) -> InputError:
    """Return the error for a weight attribute that the edges do not have."""
    others = f"; there is {', '.join(map(repr, candidates))}" if candidates else ""
    return InputError(f"the edges have no {weight!r} to be their weight{others}")


def nearest(label: Hashable, labels: Sequence[Hashable]) -> Hashable | None:
    """Return the label that a mistyped one most likely stands for, if any."""
    typed = str(label).casefold()
    spellings = {str(known).casefold(): known for known in labels}
    pool = list(spellings)
    if len(pool) > _LABELS_COMPARED:
        # A single typing error leaves one half of the label intact.
        start, end = typed[: len(typed) // 2], typed[len(typed) // 2 :]
        pool = [known for known in pool if known.startswith(start) or known.endswith(end)]
    found = get_close_matches(typed, pool[:_LABELS_COMPARED], n=1, cutoff=0.5)
    return spellings.get(typed, spellings[found[0]] if found else None)


def adjacency(edges: Edges) -> csr_array:
    """Return the adjacency matrix of the edges, in which parallel edges are summed."""
    weights, (rows, columns) = _weights(edges), edges.ends.T
    if np.any(edges.both):
        back = np.flatnonzero(edges.both & (rows != columns))
        weights = np.concatenate((weights, weights[back]))
        rows, columns = np.concatenate((edges.ends, edges.ends[back, ::-1])).T
    size = len(edges.labels)
    places = rows.astype(np.int32), columns.astype(np.int32)
    matrix = coo_array((weights, places), shape=(size, size)).tocsr()
    # Sums in another order may differ in the last digit.
    return matrix.maximum(matrix.T) if np.all(edges.both) else matrix


def _weights(edges: Edges) -> Vector:
    """Check each weight on its own, since the sum of parallel edges could hide a bad one."""
    try:
        weights = real(edges.weights, "the weights")
        if weights.shape == (len(edges.ends),) and ((weights >= 0) & (weights < np.inf)).all():
            return weights
    except InputError:
        pass
    for ends, given in zip(edges.ends.tolist(), edges.weights, strict=True):
        try:
            given = given if np.iscomplexobj(given) else float(given)
        except (TypeError, ValueError, OverflowError):
            given = given if isinstance(given, str) else repr(given)
        if not (isinstance(given, float) and 0 <= given < np.inf):
            raise bad_weight(edges.labels[ends[0]], edges.labels[ends[1]], given)
    return np.array([float(given) for given in edges.weights])


def as_square(source: Any, what: str) -> csr_array:
    """Convert to a square float64 matrix with sorted indices and no repeated entries."""
    if not issparse(source):
        source = real(source, what)
    if source.ndim != 2 or source.shape[0] != source.shape[1]:
        raise InputError(f"{what} is not square: its shape is {source.shape}")
    if np.iscomplexobj(source):
        raise InputError(f"{what} holds complex numbers")
    if not (isinstance(source, csr_array) and source.dtype == np.float64):
        source = csr_array(source.astype(np.float64, copy=False))
    if not source.has_canonical_format:
        source = source.copy()
        source.sum_duplicates()
    return source


def real(values: Any, what: str) -> Vector:
    """Convert to an array of float64."""
    try:
        if not np.iscomplexobj(values):
            return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must hold numbers: {error}") from None
    raise InputError(f"{what} holds complex numbers")


def bad_weight(source: Hashable, target: Hashable, weight: Any) -> InputError:
    """Return the error for a weight that is negative or is not a finite number."""
    if not isinstance(weight, float):
        cause = f"a weight that is not a number ({weight!r})"
    elif np.isnan(weight):
        cause = "a NaN weight"
    else:
        cause = f"a negative weight ({weight:g})" if weight < 0 else "an infinite weight"
    return InputError(f"the edge {source!r} → {target!r} has {cause}")
