"""The edges in a pandas frame, which is a table of edges or an adjacency matrix with labels."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from ...errors import InputError
from ...network.edges import Edges, check_distinct, is_a, no_attribute
from ...network.network import Network, NetworkLike, as_network
from .evidence import (
    COSTS,
    DIRECTIONS,
    EDGES,
    ROW_NUMBERS,
    TIMES,
    Schema,
    are_times,
    heading,
    likely_ends,
)

if TYPE_CHECKING:
    from pandas import DataFrame, Index


_SAMPLE = 200


def frame_edges(
    frame: "DataFrame", weight: Hashable | None, schema: Schema = EDGES, missing: float = np.nan
) -> Edges:
    """`weight` names a table's column; "weight" stands for any of the schema's headings.

    `missing` replaces NaN in a matrix, which pivoting leaves where a table has no row.
    """
    levels = [str(name) for name in frame.index.names]
    is_keyed = frame.columns.name is None and any(schema.candidates(levels))
    if frame.index.nlevels == 2 and frame.columns.nlevels == 1:
        frame = frame.reset_index()
    elif is_keyed and schema.is_header([*levels, *map(str, frame.columns)]):
        frame = frame.reset_index(drop=levels[0] in frame.columns)
    check_distinct(frame.columns.tolist(), "the frame has two columns")
    names = [str(name) for name in frame.columns]
    if not _is_matrix(frame, names, schema):
        return _table_edges(frame, names, weight, schema)
    if weight not in (None, "weight"):
        raise InputError(f"the frame is an adjacency matrix, so it has no column {weight!r}")
    edges = _matrix_edges(frame, missing)
    return edges._replace(weights=np.ones(len(edges.ends))) if weight is None else edges


def _is_counted(axis: "Index") -> bool:
    return axis.dtype.kind in "iu" and np.array_equal(axis, np.arange(len(axis)))


def _is_matrix(frame: "DataFrame", names: list[str], schema: Schema) -> bool:
    height, width = frame.shape
    is_numeric = all(kind.kind in "biuf" for kind in frame.dtypes)
    if height == width and set(map(str, frame.index)) == set(names):
        return is_numeric or not any(isinstance(cell, str) for cell in frame.iloc[:, 0])
    if schema.is_header(names) or not is_numeric:
        return False
    if frame.index.dtype.kind not in "iu" or frame.columns.name is not None:
        return True
    if not _is_counted(frame.columns) and all(name.lstrip("-").isdecimal() for name in names):
        return True
    if height != width or (width == 3 and schema.number_place(names) == 2):
        return False
    if width > 3 or not np.diagonal(frame).any():
        return True
    raise InputError(
        f"the frame may be an adjacency matrix or a table of {height} edges; give its rows the "
        "labels of its columns, or call two columns 'source' and 'target'"
    )


def _matrix_edges(frame: "DataFrame", missing: float) -> Edges:
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    check_distinct(rows, "the frame has two rows")
    # read_csv turns the rows' labels into numbers, and leaves the columns' as text.
    spelt = {str(label): label for label in rows}
    columns = [spelt.get(str(label), label) for label in columns]
    if len(rows) == len(columns) and set(rows).isdisjoint(columns) and frame.columns.name is None:
        if _is_counted(frame.index):
            rows = columns
        elif _is_counted(frame.columns):
            columns = rows
    places = {label: at for at, label in enumerate(dict.fromkeys(rows + columns))}
    ends, weights = [np.zeros((0, 2), int)], [np.zeros(0)]
    for label, (name, column) in zip(columns, frame.items(), strict=True):
        try:
            values = column.to_numpy(float, na_value=missing)
        except (TypeError, ValueError) as error:
            raise InputError(f"the frame's column {name!r} must hold numbers: {error}") from None
        filled = np.flatnonzero(values)
        ends.append(np.column_stack((filled, np.full(filled.size, places[label]))))
        weights.append(values[filled])
    is_bare = _is_counted(frame.index) and list(places) == frame.index.tolist()
    labels = range(len(rows)) if is_bare else tuple(places)
    return Edges(labels, np.concatenate(ends), np.concatenate(weights))


def _table_edges(
    frame: "DataFrame", names: list[str], weight: Hashable | None, schema: Schema
) -> Edges:
    number = None if weight is None else schema.number_place(names)
    if weight is not None and weight in frame.columns and (weight != "weight" or schema is EDGES):
        number = frame.columns.get_loc(weight)
    elif weight not in (None, "weight"):
        raise no_attribute(weight, frame.columns.tolist())
    ends = _ends(frame, names, number, schema)
    if weight is not None and number is None:
        number = _unnamed_number(frame, names, ends, schema)
    import pandas as pd

    codes, labels = pd.factorize(frame.iloc[:, ends].to_numpy(object).ravel())
    if codes.min(initial=0) < 0:
        raise InputError(f"row {frame.index[codes.argmin() // 2]} of the frame lacks a node")
    weights = np.ones(len(frame)) if number is None else frame.iloc[:, number].to_numpy()
    return Edges(tuple(labels.tolist()), codes.reshape(-1, 2), weights, _both(frame, names))


def _ends(frame: "DataFrame", names: list[str], number: int | None, schema: Schema) -> list[int]:
    if schema.is_header(names):
        first = frame.head(_SAMPLE).astype(object).fillna("")
        cells: Any = {at: set(map(str, first.iloc[:, at])) for at in range(len(names))}
        pairs = likely_ends(schema.candidates(names), cells)
        if len(pairs) == 1:
            return list(pairs[0])
    else:
        others = [at for at, name in enumerate(names) if at != number]
        others = [at for at in others if len(others) == 2 or heading(names[at]) not in ROW_NUMBERS]
        kinds = [frame.dtypes.iloc[at].kind for at in others]
        is_triple = len(others) == 3 and number is None and kinds[0] == kinds[1] != "f"
        if len(others) == 2 or (is_triple and kinds[2] in "biufM"):
            return others[:2]
    raise InputError(
        f"the frame is no adjacency matrix, and its columns {names} do not say where edges start "
        "and end; keep one called 'source' and one called 'target'"
    )


def _unnamed_number(
    frame: "DataFrame", names: list[str], ends: list[int], schema: Schema
) -> int | None:
    numeric = [
        at
        for at, kind in enumerate(frame.dtypes)
        if at not in ends and kind.kind in "iuf" and heading(names[at]) not in ROW_NUMBERS
    ]
    if len(numeric) == 1 and (schema is not EDGES or not schema.is_header(names)):
        at = numeric[0]
        if heading(names[at]) not in TIMES and not are_times(frame.iloc[:_SAMPLE, at].dropna()):
            return at
    if schema is not EDGES:
        raise InputError(f"the frame needs a column called {schema.number[0]!r}")
    if numeric:
        choices = ", ".join(f"weight={frame.columns[at]!r}" for at in numeric)
        raise InputError(f"the frame has no column 'weight'; say which: {choices} or weight=None")
    return None


def _both(frame: "DataFrame", names: list[str]) -> Any:
    """What a column like Gephi's "Type" says of each edge."""
    for at, name in enumerate(names):
        if words := DIRECTIONS.get(heading(name)):
            said = frame.iloc[:, at].astype(object).fillna("").astype(str).str.lower().map(words)
            if len(said) and said.notna().all():
                return said.to_numpy(bool)
    return False


def checked_network(source: NetworkLike, weight: Hashable | None = "weight") -> Network:
    """The network in a caller's matrix, graph or frame."""
    given: Any = source
    return as_network(frame_edges(given, weight) if _is_frame(given) else given, weight)


def pattern_edges(pattern: Any) -> Any:
    """The pairs that a frame marks, or any other kind of pattern as it is."""
    return frame_edges(pattern, None, missing=0) if _is_frame(pattern) else pattern


def cost_edges(cost: Any) -> Any:
    """The pairs and costs in a frame, or any other kind of cost as it is."""
    return frame_edges(cost, "weight", COSTS, missing=0) if _is_frame(cost) else cost


def _is_frame(source: object) -> bool:
    return is_a(source, "pandas", "DataFrame")
