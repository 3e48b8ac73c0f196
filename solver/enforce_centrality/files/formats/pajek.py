"""Pajek's networks. networkx's reader needs every label, and knows only some of the sections."""

import re
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...support.arrays import Indices, Vector
from ..arrow import Lines, split_lines, texts, unwrap, wrap
from ..columns import Picked, write_lines
from ..edges import ChangedNetwork, EdgeList
from ..options import ReadOptions
from ..source import Source, check_matrix
from ..tables.grid import parse_numbers

_VERTEX = re.compile(r'\s*(\d{1,18})(?:\s+(?:"(.*?)"(?:\s|$)|(\S+))|\s*$)', re.ASCII)
_WEIGHT = r"(?i)^(?:[-+.,\d]|nan$|na$|inf)"
# The objects of a project file that say nothing about edges.
_OTHERS = "partition", "vector", "permutation", "cluster", "hierarchy"


class _Part(NamedTuple):
    """Edges between vertices that are numbered from 1."""

    ends: Indices
    weights: Vector | None
    lines: Indices


def read_pajek(source: Source, options: ReadOptions) -> EdgeList:
    """Arcs are directed and edges are not. Vertices are called by their labels, or numbers."""
    labels: list[str] = []
    parts, both, first_mode, is_aside = [], [], 0, False
    for number, words, rows in _sections(split_lines(source.utf8(options.encoding)).without("%")):
        kind = words[0]
        is_aside = kind in _OTHERS or (is_aside and kind != "network")
        if is_aside or (kind == "network" and not labels):
            continue
        if kind in ("network", "vertices") and labels:
            raise InputError(f"line {number}: it holds a second network; keep only one")
        if kind == "vertices" and re.fullmatch(r"\d{1,18}", "".join(words[1:2]), re.ASCII):
            check_matrix((size := int(words[1]), size), 0)
            labels = _labels(rows, size, source.notes)
            first_mode = int(words[2]) if re.fullmatch("[0-9]{1,9}", "".join(words[2:3])) else 0
        elif labels and kind in ("arcs", "edges", "arcslist", "edgeslist", "matrix"):
            if kind == "matrix":
                parts.append(_matrix(rows, len(labels), first_mode, number, options))
            else:
                parts.append(_lists(rows) if kind.endswith("list") else _pairs(rows, options))
            both.append(kind.startswith("edges") or (kind == "matrix" and first_mode > 0))
        else:
            raise InputError(f"line {number}: '*{' '.join(words)[:80]}' is out of place in Pajek")
    ends = np.concatenate([np.zeros((0, 2), int), *(part.ends for part in parts)]) - 1
    lines = np.concatenate([np.zeros(0, int), *(part.lines for part in parts)])
    for at in np.flatnonzero(((ends < 0) | (ends >= len(labels))).any(axis=1))[:1]:
        raise InputError(f"line {lines[at]}: vertices are numbered from 1 to {len(labels)}")
    weights = None
    if any(part.weights is not None for part in parts):
        each = (np.ones(len(part.ends)) if part.weights is None else part.weights for part in parts)
        weights = np.concatenate(list(each))
    ways = np.repeat(both, [len(part.ends) for part in parts]) if len(ends) else any(both)
    return EdgeList(labels, ends, weights, "the values of the lines", lines, ways, "parallel")


def _sections(lines: Lines) -> Iterator[tuple[int, list[str], Lines]]:
    starts = np.flatnonzero(lines.matching(r"^\s*\*\w", b"* \t")).tolist()
    lines[:1].require(r"^\s*\*\w", "the start of a Pajek section")
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        for number, line in lines[start : start + 1]:
            yield (
                number,
                line.strip()[1:].lower().replace(":", " :").split(),
                lines[start + 1 : end],
            )


def _labels(rows: Lines, size: int, notes: list[str]) -> list[str]:
    numbered = list(map(str, range(1, size + 1)))
    labels = numbered.copy()
    for number, line in rows:
        if not (found := _VERTEX.match(line)) or not 1 <= int(found[1]) <= size:
            raise InputError(f"line {number}: {line[:80]!r} is not a vertex from 1 to {size}")
        if label := found[2] or found[3]:
            labels[int(found[1]) - 1] = re.sub("&#(10|34|38);", lambda it: chr(int(it[1])), label)
    if len(set(labels)) == size:
        return labels
    notes.append("nodes are called by their numbers, since several have the same label")
    return numbered


def _pairs(rows: Lines, options: ReadOptions) -> _Part:
    """Two vertices, perhaps a value, and perhaps how to draw the line."""
    rows.require(r"^\s*\d{1,18}\s+\d{1,18}(?:\s|$)", "a line between two vertices")
    words, counts = rows.words()
    starts = counts.cumsum() - counts
    ends = np.column_stack(
        [unwrap(words.take(wrap(starts + at)).cast(pa.int64())) for at in (0, 1)]
    )
    valued = np.flatnonzero(counts > 2)
    cells = words.take(wrap(starts[valued] + 2))
    is_value = unwrap(pc.match_substring_regex(cells, _WEIGHT))
    if not is_value.any():
        return _Part(ends, None, rows.numbers)
    weights, valued = np.ones(len(rows)), valued[is_value]
    weights[valued] = parse_numbers(
        cells.filter(wrap(is_value)), rows.numbers[valued], " ", options.decimal
    )
    return _Part(ends, weights, rows.numbers)


def _lists(rows: Lines) -> _Part:
    """A vertex and its neighbours."""
    rows.require(r"^\s*(?:-?\d{1,18}(?:\s+|$))+$", "a vertex and its neighbours")
    words, counts = rows.words()
    vertices, starts = abs(unwrap(words.cast(pa.int64()))), counts.cumsum() - counts
    ends = np.column_stack((np.repeat(vertices[starts], counts - 1), np.delete(vertices, starts)))
    return _Part(ends, None, np.repeat(rows.numbers, counts - 1))


def _matrix(rows: Lines, size: int, first_mode: int, line: int, options: ReadOptions) -> _Part:
    """With two modes, the rows are the first one's vertices and the columns the second one's."""
    height, width = first_mode or size, size - first_mode
    words, counts = rows.words()
    if len(words) != height * width or width < 1:
        raise InputError(
            f"line {line}: the matrix has {len(words):,} values, and not {height} × {width}"
        )
    lines = np.repeat(rows.numbers, counts)
    values = parse_numbers(words, lines, " ", options.decimal)
    at = np.flatnonzero(values)
    ends = np.column_stack((at // width + 1, at % width + first_mode + 1))
    return _Part(ends, values[at], lines[at])


def write_pajek(file: BinaryIO, changed: ChangedNetwork) -> None:
    """The vertices with their labels, then the arcs or the edges."""
    size = len(changed.labels)
    special = re.compile('["\n]|&(?=#)')
    labels = [special.sub(lambda it: f"&#{ord(it[0])};", label) for label in changed.labels]
    file.write(f"*Vertices {size}\n".encode())
    write_lines(file, np.arange(1, size + 1), ' "', Picked(texts(labels), np.arange(size)), '"\n')
    file.write(b"*Arcs\n" if changed.is_directed else b"*Edges\n")
    sources, targets, weights = changed.edges(once=True)
    write_lines(file, sources + 1, " ", targets + 1, " ", weights, "\n")
