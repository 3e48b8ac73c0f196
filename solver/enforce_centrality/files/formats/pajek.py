"""Pajek's networks (.net) and projects (.paj), in which arcs are directed and edges are not.

networkx's reader is not used, because it needs every vertex to have a label, and knows only some of
the sections.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import compress
from typing import BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...support.messages import option
from ...support.wording import either
from ..arrow import Lines, split_lines, texts, unwrap, wrap
from ..columns import Picked, write_lines
from ..edges import ChangedNetwork, EdgeList
from ..options import ReadOptions
from ..source import Source, check_matrix
from ..tables.cells import parse_numbers
from ..tables.filters import matching
from .revised import Revision

_VERTEX = re.compile(r'\s*(\d{1,18})(?:\s+(?:"(.*?)"(?:\s|$)|(\S+))|\s*$)', re.ASCII)
# networkx puts a backslash before each quotation mark and backslash in a label. Pajek does not.
_ESCAPED_VERTEX = re.compile(r'\s*(\d{1,18})\s+"((?:[^"\\]|\\["\\])*+)"(?:\s|$)', re.ASCII)
_VALUE = r"(?i:[-+.,\d]|nan\b|na\b|inf)"
# The sections of a project that give each vertex a number, under a *Vertices line of their own.
_VERTEX_VALUES = "partition", "vector", "permutation"
_LINK_SECTIONS = "arcs", "edges", "arcslist", "edgeslist", "matrix"
_OTHER_OBJECTS = "cluster", "hierarchy", "description"


class _Section(NamedTuple):
    """A line that starts with an asterisk, split into its keyword and the rest, and its rows."""

    line: int
    kind: str
    title: str
    rows: Lines

    @property
    def last_line(self) -> int:
        return int(self.rows.numbers.max(initial=self.line))


@dataclass
class PajekProject:
    """The text of a file, and its partitions and vectors by name.

    `sections` holds the network's own sections, each with the number of edges that it lists.
    """

    data: bytes
    sections: list[tuple[_Section, int]]
    values: dict[str, Lines]
    size: int

    @property
    def nodes(self) -> dict[int, dict[str, str]]:
        """Each vertex's value in each partition and vector, as a `GraphDocument` has attributes."""
        columns = {name: list(rows) for name, rows in self.values.items() if len(rows) == self.size}
        return {
            at: {name: rows[at][1] for name, rows in columns.items()} for at in range(self.size)
        }


def read(source: Source, options: ReadOptions) -> EdgeList:
    """Read a network or a project. Vertices are called by their labels, or else their numbers."""
    data = source.utf8(options.encoding)
    text = split_lines(data)
    sections, values = _network(_sections(text.without("%#")), options)
    vertices, *links = sections
    comments = text.numbers[text.matching(r"^\s*[%#]", b"%# \t")]
    if any(((it.line < comments) & (comments < it.last_line)).any() for it in links):
        source.lost.append("the comments among the links")
    sizes = re.match(r"(\d{1,18})(?:\s+(\d{1,9}))?(?!\S)", vertices.title, re.ASCII)
    if vertices.kind != "vertices" or not sizes:
        raise _out_of_place(vertices)
    size, first_mode = int(sizes[1]), int(sizes[2] or 0)
    check_matrix((size, size), 0)
    labels = _labels(vertices.rows, size, source.notes)
    parts = []
    for section in links:
        if section.kind == "vertices":
            raise InputError(f"line {section.line}: it holds a second network; keep only one")
        if section.kind == "matrix":
            parts.append(_matrix(section.rows, size, first_mode, section.line, options))
        elif section.kind.endswith("list"):
            parts.append(_lists(section.rows))
        else:
            parts.append(_pairs(section.rows, options))
    both = [it.kind.startswith("edges") or (it.kind == "matrix" and first_mode > 0) for it in links]
    counts = [len(part.ends) for part in parts]
    ends = np.concatenate([np.zeros((0, 2), int), *(part.ends for part in parts)]) - 1
    lines = np.concatenate([np.zeros(0, int), *(part.lines for part in parts)])
    for at in np.flatnonzero(((ends < 0) | (ends >= size)).any(axis=1))[:1]:
        raise InputError(f"line {lines[at]}: vertices are numbered from 1 to {size}")
    weights = None
    if any(part.weights is not None for part in parts):
        each = (np.ones(len(part.ends)) if part.weights is None else part.weights for part in parts)
        weights = np.concatenate(list(each))
    ways = np.repeat(both, counts) if len(ends) else any(both)
    project = PajekProject(data, list(zip(sections, [0, *counts], strict=True)), values, size)
    return EdgeList(
        labels, ends, weights, "the values of the lines", lines, ways, "parallel", document=project
    )


def _sections(lines: Lines) -> Iterator[_Section]:
    """Yield the sections. Any text above the first is a preamble."""
    starts = np.flatnonzero(lines.matching(r"^\s*\*[[:alpha:]]", b"* \t")).tolist()
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        for number, line in lines[start : start + 1]:
            _, kind, title = re.split("([A-Za-z]+)", line, maxsplit=1)
            yield _Section(number, kind.lower(), title.strip(), lines[start + 1 : end])


def _network(
    sections: Iterable[_Section], options: ReadOptions
) -> tuple[list[_Section], dict[str, Lines]]:
    """Return the sections of the project's network, and the rows of its partitions and vectors."""
    networks: list[tuple[str, list[_Section]]] = [("", [])]
    values: dict[str, Lines] = {}
    previous = None
    for section in sections:
        if section.kind == "network":
            networks.append((section.title.strip('"'), []))
        elif section.kind == "vertices" and previous and previous.kind in _VERTEX_VALUES:
            name = previous.title.strip('"') or previous.kind
            values[name] = section.rows
        elif section.kind == "vertices" or section.kind in _LINK_SECTIONS:
            networks[-1][1].append(section)
        elif networks[-1][1] and section.kind not in (*_VERTEX_VALUES, *_OTHER_OBJECTS):
            raise _out_of_place(section)
        previous = section
    networks = [network for network in networks if network[1]]
    for name, wanted in options.where.items():
        if name.casefold() != "network":
            choice = option("where", "network=NAME")
            raise InputError("in a Pajek file, only a network can be chosen: " + choice)
        networks = list(compress(networks, matching([it[0] for it in networks], name, wanted)))
    if not networks:
        raise InputError("it holds no network")
    if len(networks) > 1:
        choices = either(option("where", {"network": name}) for name, _ in networks)
        line = networks[1][1][0].line
        raise InputError(f"line {line}: it holds a second network; say which: " + choices)
    return networks[0][1], values


def _out_of_place(section: _Section) -> InputError:
    start = f"*{section.kind} {section.title}".strip()[:80]
    return InputError(f"line {section.line}: {start!r} is out of place in a Pajek file")


def _labels(rows: Lines, size: int, notes: list[str]) -> list[str]:
    numbered = list(map(str, range(1, size + 1)))
    labels = numbered.copy()
    slashed = rows[rows.matching(r'^\s*\d+\s+"[^"]*\\')]
    has_escapes = all(_ESCAPED_VERTEX.match(line) for _, line in slashed)
    for number, line in rows:
        escaped = _ESCAPED_VERTEX.match(line) if has_escapes and "\\" in line else None
        if not (found := escaped or _VERTEX.match(line)) or not 1 <= int(found[1]) <= size:
            raise InputError(f"line {number}: {line[:80]!r} is not a vertex from 1 to {size}")
        if label := re.sub(r"\\(.)", r"\1", found[2]) if escaped else found[2] or found[3]:
            labels[int(found[1]) - 1] = re.sub("&#(10|34|38);", lambda it: chr(int(it[1])), label)
    if len(set(labels)) == size:
        return labels
    notes.append("nodes are called by their numbers, since several have the same label")
    return numbered


def _pairs(rows: Lines, options: ReadOptions) -> EdgeList:
    """Read lines of two vertices, an optional value, and optional drawing attributes."""
    rows.require(r"^\s*\d{1,18}\s+\d{1,18}(?:\s|$)", "a line between two vertices")
    words, counts = rows.words()
    starts = counts.cumsum() - counts
    ends = unwrap(words.take(wrap(np.add.outer(starts, (0, 1)).ravel())).cast(pa.int64()))
    ends = ends.reshape(-1, 2)
    valued = np.flatnonzero(counts > 2)
    cells = words.take(wrap(starts[valued] + 2))
    is_value = unwrap(pc.match_substring_regex(cells, f"^{_VALUE}"))
    if not is_value.any():
        return EdgeList([], ends, lines=rows.numbers)
    weights, valued, cells = np.ones(len(rows)), valued[is_value], cells.filter(wrap(is_value))
    weights[valued] = parse_numbers(cells, rows.numbers[valued], " ", options.decimal)
    return EdgeList([], ends, weights, lines=rows.numbers)


def _lists(rows: Lines) -> EdgeList:
    """Read lines of a vertex and its neighbours."""
    rows.require(r"^\s*(?:-?\d{1,18}(?:\s+|$))+$", "a vertex and its neighbours")
    words, counts = rows.words()
    vertices, starts = abs(unwrap(words.cast(pa.int64()))), counts.cumsum() - counts
    ends = np.column_stack((np.repeat(vertices[starts], counts - 1), np.delete(vertices, starts)))
    return EdgeList([], ends, lines=np.repeat(rows.numbers, counts - 1))


def _matrix(rows: Lines, size: int, first_mode: int, line: int, options: ReadOptions) -> EdgeList:
    """Read a matrix. In a two-mode network, rows are the first mode and columns the second."""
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
    return EdgeList([], ends, values[at], lines=lines[at])


def write(file: BinaryIO, changed: ChangedNetwork) -> None:
    """Write the input's own text with its sections of links replaced.

    Each link stays in its relation and keeps its drawing attributes. New links join the last one.
    """
    revised = Revision(changed)
    project: PajekProject = changed.listed.document
    lines = split_lines(project.data)
    offsets = lines.offsets()
    # What follows the two vertices and the value on each line.
    tails = pc.replace_substring_regex(lines.text, rf"^\s*\S+\s+\S+(?:[ \t]+{_VALUE}\S*)?|\s+$", "")
    tails = pa.concat_arrays([tails, texts([""])])
    rows = lines.numbers.searchsorted(np.append(changed.listed.lines, 0)[revised.origins])
    bounds, is_new = np.cumsum([count for _, count in project.sections]), revised.origins < 0
    places = np.where(is_new, bounds.size - 1, bounds.searchsorted(revised.origins, "right"))
    written = 0
    for at, (section, _) in enumerate(project.sections):
        first, last = lines.numbers.searchsorted([section.line, section.last_line])
        start, end = offsets[first], offsets[last + 1]
        # The first section lists the vertices, and stays.
        if kept := project.data[written : start if at else end]:
            file.write(kept.rstrip(b"\n") + b"\n")
        written = end
        title = f" {section.title}".rstrip() if at else ""
        has_tail = ~is_new & (section.kind in ("arcs", "edges"))
        for is_both, keyword in enumerate(("*Arcs", "*Edges")):
            chosen = np.flatnonzero((places == at) & (revised.both == is_both))
            is_last = at == bounds.size - 1 and not revised.weights.size
            if chosen.size or (is_last and is_both != revised.is_directed):
                file.write(f"{keyword}{title}\n".encode())
                tail = Picked(tails, np.where(has_tail, rows, len(lines))[chosen])
                pair = revised.sources[chosen] + 1, " ", revised.targets[chosen] + 1
                write_lines(file, *pair, " ", revised.weights[chosen], tail, "\n")
    file.write(project.data[written:])
