"""Cytoscape's simple interaction format, SIF: lines of a node, an interaction type and partners."""

from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...support.messages import option
from ..arrow import split_lines, texts, unwrap, wrap
from ..columns import Picked, write_lines
from ..edges import ChangedNetwork, EdgeList
from ..options import ReadOptions
from ..source import Source
from ..tables.cells import shown
from ..tables.filters import matching
from ..tables.headings import directed_pairs, names_a_type
from ..tables.labels import encode_labels, in_order_of_appearance, join_ids, lookalike_notes
from .revised import Revision

_KINDS_SHOWN = 8


def read(source: Source, options: ReadOptions) -> EdgeList:
    """Read undirected edges of weight 1. Tabs separate the cells, or else spaces do."""
    data = source.utf8(options.encoding)
    lines = split_lines(data)
    lines = lines[~lines.matching(r"^\s*(?:#\s|$)", b"# \t\f\v")]
    words, counts = lines.words()
    if b"\t" in data and lines.matching(r"\S *\t\s*\S").any():
        split = pc.split_pattern_regex(pc.ascii_trim_whitespace(lines.text), r" *\t\s*")
        words, counts = split.flatten(), unwrap(pc.list_value_length(split))
    header = ""
    if len(lines) > 1 and _is_header(words[: counts[0]].to_pylist(), words[counts[0] :]):
        number, header = next(iter(lines))
        source.notes.append(f"line {number} was taken for a header: {header[:200]!r}")
        lines, words, counts = lines[1:], words[counts[0] :], counts[1:]
    for number, line in lines[counts == 2][:1]:
        raise InputError(
            f"line {number}: {line[:80]!r} is not a node, an interaction and a partner"
        )
    starts = counts.cumsum() - counts
    is_node = np.ones(len(words), bool)
    is_node[starts[counts > 1] + 1] = False
    labels, codes = in_order_of_appearance(*encode_labels([words.filter(wrap(is_node))]))
    labels, codes = join_ids(labels, codes, source.notes)
    kinds, kind_codes = encode_labels([words.filter(wrap(~is_node))])
    for number, line in lines[counts == 1]:
        if len(parts := line.split()) > 2 and parts[1] in kinds:
            raise InputError(f"line {number}: {line[:80]!r} has spaces where other lines have tabs")
    partners = (counts - 2).clip(0)
    firsts = (partners + 1).cumsum() - partners - 1
    ends = np.column_stack((np.repeat(codes[firsts, 0], partners), np.delete(codes[:, 0], firsts)))
    # The format ignores an interaction that is listed again.
    pairs = ends[:, 0].astype(np.int64) * len(labels) + ends[:, 1]
    kind_of = np.repeat(kind_codes[:, 0], partners[counts > 1])
    kept = np.unique(np.unique(pairs, return_inverse=True)[1] * len(kinds) + kind_of, True)[1]
    if kept.size < len(ends):
        source.notes.append(f"interactions listed again were dropped ({len(ends) - kept.size:,})")
    if set(kinds) - {"pp"} and options.directed is None:
        source.notes.append(
            f"its interactions ({', '.join(kinds[:_KINDS_SHOWN])}) were read as undirected; "
            + option("directed", True)
            + " takes each from its first node"
        )
    source.notes += lookalike_notes(labels)
    kept.sort()
    listed = EdgeList(labels, ends[kept], both=True, reverses="either", detail=header)
    listed.document = Picked(texts(kinds), kind_of[kept])
    for name, wanted in options.where.items():
        if not names_a_type(name):
            choice = option("where", "interaction=pp")
            raise InputError("in a SIF file, only a type can be chosen: " + choice)
        listed.kept = matching(kinds, name, wanted)[kind_of[kept]]
    return listed


def _is_header(cells: list[str], others: pa.Array) -> bool:
    """Tell whether the first line is a header, which the format does not have but exports do."""
    if len(cells) < 3 or unwrap(pc.is_in(others, texts(cells[:3]))).any():
        return False
    pairs = directed_pairs(cells)
    if not (pairs or names_a_type(cells[1])):
        return False
    if len(cells) > 3 or pairs not in ([], [(0, 2)]):
        raise InputError(
            f"its header {shown(cells)} is not that of a SIF file; to read it as a table, "
            "give it the suffix .tsv"
        )
    return True


def write(file: BinaryIO, changed: ChangedNetwork) -> None:
    """Write the remaining edges with their interaction types, and then the isolated nodes."""
    revised = Revision(changed)
    kinds, header = changed.listed.document, changed.detail
    is_edge = revised.weights > 0
    sources, targets, origins = (
        it[is_edge] for it in (revised.sources, revised.targets, revised.origins)
    )
    default = "pd" if revised.is_directed else "pp"
    types = Picked(
        pa.concat_arrays([kinds.cells, texts([default])]),
        np.append(kinds.at, len(kinds.cells))[origins],
    )
    names, alone = texts(changed.labels), np.ones(len(changed.labels), bool)
    alone[sources] = alone[targets] = False
    if header:
        file.write(("\t".join(header.split("\t" if "\t" in header else None)) + "\n").encode())
    write_lines(file, Picked(names, sources), "\t", types, "\t", Picked(names, targets), "\n")
    write_lines(file, Picked(names, np.flatnonzero(alone)), "\n")
    if (revised.weights[is_edge] != 1).any():
        changed.notes.append(
            "SIF has no weights, so network.sif only lists the edges; network.csv has them"
        )
    if (origins < 0).any():
        changed.notes.append(
            f"SIF needs a type for each edge, so the new edges in network.sif have {default!r}"
        )
    if revised.is_directed:
        advice = "so read network.sif with " + option("directed", True)
        changed.notes.append("SIF cannot state a direction, " + advice)
