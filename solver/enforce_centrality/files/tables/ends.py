"""Which two columns of a table hold the sources and the targets of its edges.

Standard headings, such as "source" and "target", settle it. Otherwise each pair of columns gets
points for its headings, its position and the labels that it shares, and loses points for a column
that seems to hold something else. The best pair must lead by more than position alone is worth.
Only in a plain list of edges, where position is the convention, do the first two columns win by any
lead. Where the evidence conflicts, the error lists the readings with the flag for each.
"""

import re
from itertools import combinations, product
from operator import le
from statistics import median

from ..options import ReadOptions
from .cells import counts_up
from .crawl import crawl_ends
from .evidence import EDGES, MANY_ROWS, SampledColumn, Schema, directed_pairs, numbered_pairs, side
from .sample import TableSample

Pair = tuple[int, int]

# The points of the first two columns, and so the lead that any other pair needs.
_POSITION = 2
# The values of a crawler's column "Target", which is the attribute of an HTML link.
_LINK_TARGETS = {"_self", "_blank", "_top", "_parent", "_new"}
# Columns of small numbers have values in common by chance, so fewer rows than this prove nothing.
_TELLING_ROWS = 8
_START = re.compile("start|begin|dep")
_SEVERAL = "several columns may be the ends of edges"


def find_ends(table: TableSample, number: int | None, schema: Schema, options: ReadOptions) -> Pair:
    """Return the columns of the sources and the targets. `number` is the weight's, if known."""
    if schema.is_header(table.names):
        return _standard_ends(table, number, schema)
    if pair := crawl_ends(table):
        return pair
    columns, free = table.columns, table.without_index(number, 2)
    if len(free) < 2:
        return 0, 1
    # Words such as origin and dest say more than the markers in score1 and score2.
    named = dict.fromkeys(numbered_pairs(table.names), 2)
    named |= dict.fromkeys(directed_pairs(table.names), 3)
    first, points = _candidates(table, free, number, named)
    best, *others = sorted(points, key=lambda pair: -points[pair])
    # Single letters, as in "id,u,v", are too weak to rule out the first column.
    is_weak = best not in named or (0 not in best and len(columns[best[0]].heading) == 1)
    if is_weak and schema is EDGES and free[:3] == [0, 1, 2] and (what := _other_use(table)):
        why = f"{table.title(0)} may {what}, or hold the sources"
        raise table.ask_ends(why, [(2, 1) if (2, 1) in named else (1, 2), first], number)
    if best not in named:
        _check_lone_headings(table, sorted({*free}.difference(*named)), best, number)
    may_be_weight = (
        number is None and columns[free[-1]].values and not columns[free[-1]].is_named_id
    )
    is_plain = len(free) == 2 or (len(free) == 3 and may_be_weight)
    if best != first or not (is_plain or options.header or not table.names):
        rivals = [pair for pair in others[:2] if points[best] - points[pair] <= _POSITION]
        if rivals or points[best] < 0 or not table.names:
            is_sif = not table.names and best == (0, 2) and columns[1].kind == "text"
            why = _SEVERAL + " (a SIF file needs the suffix .sif)" * is_sif
            likely = [pair for pair in rivals if points[pair] > 0]
            raise table.ask_ends(why, [best, *likely, first], number)
    return best


def _check_lone_headings(
    table: TableSample, places: list[int], best: Pair, number: int | None
) -> None:
    """Ask if a heading names one end, as in "destination,town", and `best` does not have it so."""
    for at in places:
        end = side(table.columns[at].name or "", alone=True)
        if end is not None and best[end] != at and table.columns[at].kind in ("text", "whole"):
            other = best[end] if at in best else best[1 - end]
            why = f"{table.title(at)} seems to hold the {('sources', 'targets')[end]}"
            raise table.ask_ends(why, [(other, at) if end else (at, other), best], number)


def _candidates(
    table: TableSample, free: list[int], number: int | None, named: dict[Pair, int]
) -> tuple[Pair, dict[Pair, float]]:
    """Return the first pair of `free` columns, and the points of each pair that may be the ends."""
    # In ",partner,flow", what looks like an index may hold the sources.
    places = range(3) if len(table.columns) == 3 else free
    pairs = [(free[0], free[1]), *combinations(places, 2), *named]
    pairs = [it[::-1] if it[::-1] in named else it for it in pairs if number not in it]
    points = {pair: _points(table, pair, pair == pairs[0], named.get(pair, 0)) for pair in pairs}
    for pair, own in list(points.items()):
        if own > _POSITION and (pair in named or (pair == pairs[0] and table.overlap(pair))):
            rivals = (it for it in points if points[it] >= own - _POSITION)
            for rival in [it for it in rivals if _describes(table, it, pair)]:
                del points[rival]
    return pairs[0], points


def _points(table: TableSample, pair: Pair, is_first: bool, headings: int) -> float:
    """Weigh the evidence that a pair of columns holds the ends, given its headings' points."""
    source, target = ends = [table.columns[at] for at in pair]
    kinds, rows, shared = {source.kind, target.kind}, len(source.cells), table.overlap(pair)
    # Columns that only describe the edges, such as two countries, repeat their pairs of values.
    variety = table.variety(pair)
    points = _POSITION * is_first + (headings and headings + 2 * variety)
    # In drug,target,affinity one heading confirms the position.
    confirmations = (side(it.name or "", alone=True) == end for end, it in enumerate(ends))
    points += 2 * (is_first and not headings and any(confirmations))
    points += 4 * all(it.is_named_id and not it.is_named_index for it in ends)
    if kinds == {"text"} and shared and table.nodes(pair) > 2:
        points += 4 * variety
    elif kinds == {"whole"}:
        # Weights have values in common with ids by chance, and a clock has with any range of them.
        is_telling = rows >= _TELLING_ROWS and target.values != sorted(set(target.values))
        # The first rows of a large network share few ids, but they have many, of one size.
        low, high = sorted(median(it.values) for it in ends)
        likeness = (1.25 if 10 < low <= high < 2 * low else 0.5) * (2 * len(target.labels) > rows)
        points += max((2.5 if is_telling or is_first else 1.5) * variety * shared, likeness)
        is_span = all(map(le, source.values, target.values)) and _START.search(source.heading)
        points -= 4 * bool(is_span and headings)
    elif (source.kind, target.kind) == ("whole", "text") and not headings:
        points += _item_points(source, target, variety)
    points -= 5 * bool(kinds & {"blank", "date", "fraction"})
    points -= 3.5 * any(it.is_named_attribute or it.is_named_time for it in ends)
    points -= 2 * (not headings and any(it.is_named_id and it.is_distinct for it in ends))
    # The first rows of a sorted list may all have one source, but hardly one target.
    return points - 1.5 * (len(target.labels) == 1 < rows - 1)


def _item_points(numbers: SampledColumn, words: SampledColumn, variety: float) -> float:
    """Weigh whether words after numbers are targets, as rated items are, or the types of edges.

    In "11 binds 12" the words are few, and repeat for one source. A user's items do not repeat,
    which says something once the users have come up again so often that chance would repeat one.
    """
    rows = len(numbers.cells)
    if variety == 1 and 1 < len(numbers.labels) <= rows - len(words.labels) / 2:
        return 0.5
    if variety < 1 and words.name is None:
        return -1.75
    return -1 if len(words.labels) <= max(2, rows / 4) < rows else -0.6


def _describes(table: TableSample, pair: Pair, ends: Pair) -> bool:
    """Tell whether a later pair of columns gives a fact about each node, such as its name."""
    if min(pair) < min(ends) or {*pair} & {*ends} or table.nodes(pair) > table.nodes(ends):
        return False
    nodes, *facts = (
        [cell for at in it for cell in table.columns[at].cells] for it in (ends, pair, pair[::-1])
    )
    return any(len(set(zip(nodes, it, strict=True))) == len(set(nodes)) for it in facts)


def _standard_ends(table: TableSample, number: int | None, schema: Schema) -> Pair:
    """Choose among standard headings, such as a crawler's Target and Destination."""
    sources, targets = schema.candidates(table.names)
    # node1 goes with node2, sooner than with a column such as targetId.
    numbered = {at for at, it in enumerate(table.columns) if it.heading in ("node1", "node2")}
    pairs = sorted(product(sources, targets), key=lambda pair: len(numbered & {*pair}) == 1)
    filled = [it for it in pairs if not any(table.columns[at].labels <= _LINK_TARGETS for at in it)]
    if sharing := list(filter(table.overlap, filled)):
        return sharing[0]
    if not filled or (filled[0] == pairs[0] and abs(pairs[0][0] - pairs[0][1]) == 1):
        filled = pairs[:1]
    # "source" may be where a row came from, beside columns such as from_user and to_user.
    others = filter(table.overlap, directed_pairs(table.names))
    filled += [pair for pair in others if table.nodes(pair) > table.nodes(filled[0])]
    if len(filled) > 1:
        raise table.ask_ends(_SEVERAL, filled, number)
    return filled[0]


def _other_use(table: TableSample) -> str | None:
    """Say if the first column may time or number the rows, while the next two are alike."""
    first, second, third, *rest = table.columns
    sizes = [max(map(len, column.cells)) for column in (first, second, third)]
    is_unix_time = sizes[0] >= 9 > max(sizes[1:]) and first.is_time and third.is_digits
    are_alike = not second.is_time and bool(second.values) == bool(third.values)
    if are_alike if first.is_named_time else is_unix_time:
        return "hold times"
    if second.is_digits and third.is_digits and len(first.cells) > 2 and counts_up(first.cells):
        low, high = sorted((max(second.values, default=0), max(third.values, default=0)))
        is_closer = len(second.labels & third.labels) > len(second.labels & first.labels)
        is_long = len(first.cells) >= MANY_ROWS and (2 * low >= high or bool(rest))
        if first.is_named_index or (len(third.labels) > 1 and (is_closer or is_long)):
            return "number the rows"
    # In "t i j" the first two columns repeat their pairs, and the next two share their labels.
    if not table.names and third.is_digits and len(second.labels & third.labels) >= _TELLING_ROWS:
        shares_more = table.overlap((1, 2)) > 3 * table.overlap((0, 1))
        if shares_more and table.variety((0, 1)) < 1:
            return "hold times or layers"
    return None
