"""Cytoscape's simple interaction format: a node, a kind of interaction, and its partners."""

from typing import BinaryIO

import numpy as np
import pyarrow.compute as pc

from ...errors import InputError
from ..arrow import split_lines, texts, unwrap, wrap
from ..columns import Picked, write_lines
from ..edges import ChangedNetwork, EdgeList
from ..options import ReadOptions
from ..source import Source
from ..tables.grid import encode_labels, in_order_of_appearance, lookalike_notes

_KINDS_SHOWN = 8


def read_sif(source: Source, options: ReadOptions) -> EdgeList:
    """Undirected edges of weight 1. Tabs separate the cells if there are any, and else spaces."""
    data = source.utf8(options.encoding)
    lines = split_lines(data)
    lines = lines[~lines.matching(r"^\s*(?:#\s|$)", b"# \t\f\v")]
    words, counts = lines.words()
    if b"\t" in data:
        split = pc.split_pattern_regex(pc.ascii_trim_whitespace(lines.text), r" *\t\s*")
        words, counts = split.flatten(), unwrap(pc.list_value_length(split))
    for number, line in lines[counts == 2][:1]:
        raise InputError(
            f"line {number}: {line[:80]!r} is not a node, an interaction and a partner"
        )
    starts = counts.cumsum() - counts
    is_node = np.ones(len(words), bool)
    is_node[starts[counts > 1] + 1] = False
    labels, codes = in_order_of_appearance(*encode_labels([words.filter(wrap(is_node))]))
    kinds, kind_codes = encode_labels([words.filter(wrap(~is_node))])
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
            "--directed takes each from its first node"
        )
    source.notes += lookalike_notes(labels)
    return EdgeList(labels, ends[kept], both=True, reverses="either")


def write_sif(file: BinaryIO, changed: ChangedNetwork) -> None:
    """The edges that remain, as `pp` or, if directed, `pd`. The format has no weights."""
    sources, targets, weights = changed.rows(once=True)
    names, is_edge = texts(changed.labels), weights > 0
    kind = "\tpd\t" if changed.is_directed else "\tpp\t"
    write_lines(file, Picked(names, sources[is_edge]), kind, Picked(names, targets[is_edge]), "\n")
    write_lines(file, Picked(names, sources[~is_edge]), "\n")
