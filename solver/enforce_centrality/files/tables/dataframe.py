"""The edges in a pandas frame, which is a table of edges or an adjacency matrix with labels.

The columns of a table are chosen by `roles`, as those of a file are.
"""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...errors import InputError
from ...network.edges import Edges, check_distinct, check_float_ids, join_spellings, no_attribute
from ...support.arrays import Indices
from ...support.wording import either
from ..options import ReadOptions
from .crawl import check_row_types
from .grid import SAMPLE, grid_of
from .header import Header
from .headings import COSTS, EDGES, Schema, directed_pairs, numbered_pairs, side
from .labels import Coded, merge_labels
from .matrix import r_name
from .roles import assign_roles, undirected_rows
from .table import Table
from .totals import check_totals

if TYPE_CHECKING:
    from pandas import DataFrame, Index


def frame_edges(
    frame: "DataFrame", weight: Hashable | None, schema: Schema = EDGES, missing: float = np.nan
) -> Edges:
    """List the edges in a frame.

    `weight` names a table's column, and "weight" stands for whichever column `roles` finds.
    `missing` replaces NaN in a matrix, which pivoting leaves for the pairs that a table did not
    list.
    """
    levels = [str(name) for name in frame.index.names]
    keys = [*levels, *map(str, frame.columns)] if frame.columns.name is None else []
    is_keyed = side(levels[0]) is not None or any(schema.candidates(levels))
    if frame.index.nlevels == 2 and frame.columns.nlevels == 1:
        frame = frame.reset_index()
    elif is_keyed and (schema.is_header(keys) or directed_pairs(keys)):
        frame = frame.reset_index(drop=levels[0] in frame.columns)
    check_distinct(frame.columns.tolist(), "the frame has two columns")
    if _has_row_labels(frame):
        frame = frame.set_index(frame.columns[0])
    names = [str(name) for name in frame.columns]
    if not _is_matrix(frame, names, schema):
        return _table_edges(frame, weight, schema)
    if weight not in (None, "weight"):
        raise InputError(f"the frame is an adjacency matrix, so it has no column {weight!r}")
    edges = _matrix_edges(frame, missing)
    if schema is EDGES and weight is not None:
        check_totals(edges.labels, edges.ends, edges.weights)
    return edges._replace(weights=np.ones(len(edges.ends))) if weight is None else edges


def frame_costs(frame: "DataFrame") -> Edges:
    """List the pairs in a frame with their costs."""
    return frame_edges(frame, "weight", COSTS, missing=0)


def _is_counted(axis: "Index") -> bool:
    """Tell whether an axis has pandas' default labels 0, 1, 2, …"""
    return axis.dtype.kind in "iu" and np.array_equal(axis, np.arange(len(axis)))


def _has_row_labels(frame: "DataFrame") -> bool:
    """Tell whether the first column repeats the other headings, as in a matrix from read_csv."""
    height, width = frame.shape
    is_plain = _is_counted(frame.index) and not _is_counted(frame.columns)
    if width < 3 or height > 2 * width or not is_plain:
        return False
    rows, names = set(map(str, frame.iloc[:, 0])), set(map(str, frame.columns[1:]))
    rows = {row if row in names else r_name(row) for row in rows}
    is_numeric = all(kind.kind in "biuf" for kind in frame.dtypes.iloc[1:])
    return is_numeric and len(rows) == height and 2 * len(rows & names) > max(len(names), 2)


def _is_matrix(frame: "DataFrame", names: list[str], schema: Schema) -> bool:
    height, width = frame.shape
    is_numeric = all(kind.kind in "biuf" for kind in frame.dtypes)
    if height == width and set(map(str, frame.index)) == set(names):
        return is_numeric or not any(isinstance(cell, str) for cell in frame.iloc[:, 0])
    if schema.is_header(names) or directed_pairs(names) or not is_numeric:
        return False
    if frame.index.dtype.kind not in "iu" or frame.columns.name is not None:
        return True
    if not _is_counted(frame.columns) and all(name.lstrip("-").isdecimal() for name in names):
        return True
    if height != width or (width == 3 and schema.number_place(names) is not None):
        return False
    if not np.diagonal(frame.fillna(0)).any() or (width > 3 and not numbered_pairs(names)):
        return True
    raise InputError(
        f"the frame may be an adjacency matrix or a table of {height} edges; give its rows the "
        "labels of its columns, or call two columns 'source' and 'target'"
    )


def _matrix_edges(frame: "DataFrame", missing: float) -> Edges:
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    check_distinct(rows, "the frame has two rows")
    if frame.index.nlevels == 1 and frame.index.hasnans:
        raise InputError("a row of the frame has no label; read it with keep_default_na=False")
    # read_csv turns the rows' labels into numbers, and leaves the columns' as text.
    spelt = {str(label): label for label in rows}
    if {*map(str, columns)} <= (mangled := {r_name(text): it for text, it in spelt.items()}).keys():
        spelt = mangled | spelt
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
        # R and spreadsheets leave the diagonal missing where there are no self-loops.
        filled = filled[(filled != places[label]) | ~np.isnan(values[filled])]
        ends.append(np.column_stack((filled, np.full(filled.size, places[label]))))
        weights.append(values[filled])
    is_bare = _is_counted(frame.index) and list(places) == frame.index.tolist()
    labels = range(len(rows)) if is_bare else tuple(places)
    return Edges(labels, np.concatenate(ends), np.concatenate(weights))


class _FrameTable(Table):
    """A frame as a table. No option chooses its columns or rows, so its errors show the Python."""

    def __init__(self, frame: "DataFrame", schema: Schema, options: ReadOptions) -> None:
        self._frame, self._keys = frame, frame.columns.tolist()
        first = frame.head(SAMPLE).astype(object)
        rows = [list(map(_cell, row)) for row in first.where(first.notna(), "").to_numpy().tolist()]
        names = [] if _is_counted(frame.columns) else [str(key).strip() for key in self._keys]
        header = Header(0, 0, names, frame.shape[1])
        super().__init__(grid_of(list(enumerate(rows))), header, schema, options)

    def words(self, at: int) -> Coded:
        codes, values = self._frame.iloc[:, at].astype(object).factorize()
        return merge_labels([*map(_cell, values), ""], codes)

    def title(self, at: int) -> str:
        return f"the column {self._keys[at]!r}"

    def error(self, text: str, line: Any = None) -> InputError:
        return InputError(f"in {'' if line is None else f'row {line} of '}the frame, {text}")

    def columns_advice(self, readings: Sequence[Sequence[int]]) -> str:
        kept, names = [self._keys[at] for at in readings[0]], ["source", "target", "weight"]
        example = f"frame[{kept}].set_axis({names[: len(kept)]}, axis=1)"
        return f"keep one column called 'source' and one called 'target', as in {example}"

    def ask_weight(self, ends: Sequence[int], numeric: list[int], times: list[int]) -> InputError:
        choices = either([*(f"weight={self._keys[at]!r}" for at in numeric), "weight=None"])
        return InputError(f"the frame has no column 'weight'; say which: {choices}")

    def keep_advice(self, at: int, value: str) -> str:
        rows = f"frame[frame[{self._keys[at]!r}] == {value!r}]"
        return f"take {rows}, and then drop the repeated pairs and the self-links"


def _cell(value: object) -> str:
    """Spell a value as a text file would have it, where pandas may have made an id a float."""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def _table_edges(frame: "DataFrame", weight: Hashable | None, schema: Schema) -> Edges:
    if frame.shape[1] < 2 or frame.empty:
        raise InputError("the frame is no adjacency matrix, and has no rows with two columns")
    options = ReadOptions(weight=None if weight is None else True)
    if weight is not None and weight in frame.columns and (weight != "weight" or schema is EDGES):
        options = ReadOptions(weight=str(frame.columns.get_loc(weight) + 1))
    elif weight not in (None, "weight"):
        raise no_attribute(weight, frame.columns.tolist())
    table = _FrameTable(frame, schema, options)
    if schema is EDGES:
        check_row_types(table)
    ends, number, direction = assign_roles(table)
    labels, codes = _labels(frame.iloc[:, ends])
    weights = np.ones(len(frame)) if number is None else frame.iloc[:, number].to_numpy()
    if direction is None:
        return Edges(labels, codes, weights)
    both = undirected_rows(table, direction, table.words(direction), frame.index)
    return Edges(labels, codes, weights, both)


def _labels(ends: "DataFrame") -> tuple[tuple[Hashable, ...], Indices]:
    """Return the distinct labels in two columns, and the index of each cell among them.

    pandas chooses a type for each column, so one id may be 7 in one and 7.0 or "7" in the other.
    """
    import pandas as pd

    for name, column in ends.items():
        if column.dtype.kind == "f":
            check_float_ids(column.dropna().to_numpy(), f"the frame's column {name!r}")
    codes, distinct = pd.factorize(ends.to_numpy(object).ravel())
    if codes.min(initial=0) < 0:
        raise InputError(f"row {ends.index[codes.argmin() // 2]} of the frame lacks a node")
    labels = [int(it) if type(it) is float and it.is_integer() else it for it in distinct.tolist()]
    strings = [it for it in labels if isinstance(it, str)]
    numbers = {str(it): it for it in labels if isinstance(it, int | np.integer)} if strings else {}
    spelt = join_spellings(list(dict.fromkeys([*strings, *numbers])) if numbers else strings)
    if numbers or spelt is not strings:
        same: Any = {it: numbers.get(key, key) for it, key in zip(strings, spelt, strict=False)}
        labels, codes = merge_labels([same.get(it, it) for it in labels], codes)
    return tuple(labels), codes.reshape(-1, 2)
