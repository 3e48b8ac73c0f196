"""Which two columns of a table hold the sources and the targets of its edges.

The first of these rules that applies decides. docs/formats.md states them in full.

1. Standard headings, such as "source" and "target".
2. A crawler's heading for the page on which an address was found.
3. Headings that name a pair: in words, by a marker, or as two ids.
4. Under three headings, the only pair that can replace unlikely first columns.
5. The first two columns.

Where a rule finds a rival, the error lists the readings with the option for each.
"""

import re
from itertools import combinations, product
from operator import le
from statistics import median

from ...errors import InputError
from .cells import counts_up
from .crawl import crawl_ends
from .headings import EDGES, directed_pairs, numbered_pairs, side
from .table import MANY_ROWS, Table

# The values of a crawler's column "Target", which is the attribute of an HTML link.
_LINK_TARGETS = {"_self", "_blank", "_top", "_parent", "_new"}
# Columns of small numbers have values in common by chance, so fewer than this prove nothing.
_TELLING_VALUES = 8
# Weights have some values in common with ids, so a rival of numbers must share this much more.
_CLEAR_LEAD = 0.8
_START = re.compile("start|begin|dep")
_SEVERAL = "several columns may be the ends of edges"


class _Pair:
    """Two columns, and what their first rows would be as edges.

    `overlap` is the Jaccard index of their labels. `variety` is the share of the rows that are no
    repeats, which is low in columns that only describe the edges, such as two countries.
    """

    def __init__(self, table: Table, places: tuple[int, int]) -> None:
        self.places = places
        self.columns = source, target = [table.columns[at] for at in places]
        self.kinds, self.rows = (source.kind, target.kind), len(source.cells)
        self.nodes = len(source.labels | target.labels)
        self.overlap = len(source.labels & target.labels) / max(self.nodes, 1)
        self.variety = len(set(zip(source.cells, target.cells, strict=True))) / self.rows
        self.is_linked = self.kinds == ("text", "text") and self.overlap > 0 and self.nodes > 2
        self.are_ids = all(it.is_named_id and not it.is_named_index for it in self.columns)
        self.has_row_ids = any(it.is_named_id and it.is_distinct for it in self.columns)

    def in_common(self) -> float:
        """Say, from 0 to 1, how clearly both columns name the nodes of one network."""
        if self.kinds != ("whole", "whole"):
            return self.variety if self.is_linked else 0
        # A few rows have numbers in common by chance, and a clock has with any range of ids.
        targets = self.columns[1].values
        is_telling = self.rows >= _TELLING_VALUES and targets != sorted(set(targets))
        return self.variety * self.overlap * (1 if is_telling else 0.6)

    def may_be_ends(self) -> bool:
        """Tell whether neither column is blank, a measure, a type or a time."""
        source, target = self.columns
        may_be_span = _START.search(source.heading) and side(target.name or "") == 1
        are_numbers = self.kinds == ("whole", "whole") and not self.are_ids
        if may_be_span and are_numbers and all(map(le, source.values, target.values)):
            return False
        is_other = any(it.is_named_attribute or it.is_named_time for it in self.columns)
        return {*self.kinds} <= {"text", "whole"} and not is_other

    def is_unlikely(self) -> bool:
        """Tell whether there is an id for each row, only one target, or words after numbers."""
        source, target = self.columns
        if self.kinds == ("whole", "text"):
            # In "11 binds 12" the words repeat for one source. A user's rated items do not, which
            # says something once the users have come up so often that chance would repeat one.
            is_telling = 1 < len(source.labels) <= self.rows - len(target.labels) / 2
            return self.variety < 1 or not is_telling
        # The first rows of a sorted list may all have one source, but hardly one target.
        has_one_target = len(target.labels) == 1 < self.rows - 1
        return has_one_target or self.has_row_ids

    def has_a_named_end(self) -> bool:
        """Tell whether one heading confirms the order, as in "drug,target"."""
        return any(side(it.name or "", alone=True) == end for end, it in enumerate(self.columns))

    def has_repeated_ids(self) -> bool:
        """Tell whether both hold whole numbers, and some source comes again."""
        return self.kinds == ("whole", "whole") and not self.columns[0].is_distinct

    def has_many_ids(self) -> bool:
        """Tell whether both hold whole numbers, and most of the targets differ."""
        return self.kinds == ("whole", "whole") and 2 * len(self.columns[1].labels) > self.rows

    def is_of_one_size(self) -> bool:
        """Tell whether both have many ids of one size, as the first rows of a large network do."""
        if not self.has_many_ids():
            return False
        low, high = sorted(median(it.values) for it in self.columns)
        return 10 < low <= high < 2 * low

    def is_apart_from(self, other: "_Pair") -> bool:
        """Tell whether the pairs have no column in common."""
        return {*self.places}.isdisjoint(other.places)

    def describes(self, ends: "_Pair") -> bool:
        """Tell whether these later columns give a fact about each node, such as its name."""
        is_later = min(self.places) > min(ends.places) and self.is_apart_from(ends)
        if not is_later or self.nodes > ends.nodes:
            return False
        nodes, (one, other) = ends.columns[0].cells + ends.columns[1].cells, self.columns
        facts = one.cells + other.cells, other.cells + one.cells
        return any(len(set(zip(nodes, it, strict=True))) == len(set(nodes)) for it in facts)


def find_ends(table: Table, number: int | None) -> tuple[int, int]:
    """Return the columns of the sources and the targets. `number` is the weight's, if known."""
    if table.schema.is_header(table.names):
        return _standard_ends(table, number)
    if ends := crawl_ends(table):
        return ends
    columns, free = table.columns, table.without_index(number, 2)
    if len(free) < 2:
        return 0, 1
    named = directed_pairs(table.names) + numbered_pairs(table.names)
    # In ",partner,flow", what looks like an index may hold the sources.
    places = [(free[0], free[1]), *named, *combinations(range(3) if len(columns) == 3 else free, 2)]
    places = [it[::-1] if it[::-1] in named else it for it in places if number not in it]
    first, *others = (_Pair(table, it) for it in dict.fromkeys(places))
    last = columns[free[-1]]
    may_be_weight = number is None and bool(last.values) and not last.is_named_id
    is_plain = len(free) == 2 or (len(free) == 3 and may_be_weight)
    is_plain = is_plain or bool(table.options.header) or not table.names
    best, *rivals = (it.places for it in _readings(table, first, others, named, is_plain))
    # Single letters, as in "id,u,v", are too weak to rule out the first column.
    is_weak = best not in named or (0 not in best and len(columns[best[0]].heading) == 1)
    if is_weak and table.schema is EDGES and free[:3] == [0, 1, 2] and (what := _other_use(table)):
        why = f"{table.title(0)} may {what}, or hold the sources"
        raise _question(table, why, [(2, 1) if (2, 1) in named else (1, 2), first.places], number)
    if best not in named:
        _check_lone_headings(table, sorted({*free}.difference(*named)), best, number)
    if rivals:
        is_sif = not table.names and best == (0, 2) and columns[1].kind == "text"
        why = f"{_SEVERAL} (a SIF file needs the suffix .sif)" if is_sif else _SEVERAL
        raise _question(table, why, [best, *rivals[:2], first.places], number)
    return best


def _readings(
    table: Table, first: _Pair, others: list[_Pair], named: list[tuple[int, int]], is_plain: bool
) -> list[_Pair]:
    """Apply the last three rules. Return the pair that decides, or several, the likeliest first.

    A table `is_plain` if position is the convention: it has no header, or only ends and a weight.
    """
    is_wide = len(table.columns) > 3
    fit = [it for it in (first, *others) if it.may_be_ends()]
    for ends in [it for it in fit if it.places in named or (it is first and it.overlap)]:
        fit = [it for it in fit if not it.describes(ends)]
    fit.sort(key=_Pair.in_common, reverse=True)
    linked = [it for it in fit if it.is_linked and it.variety > 0.5]

    headed = [it for it in fit if it.places in named] or [it for it in fit if it.are_ids]
    if not headed and is_wide:
        headed = [it for it in fit[:1] if it.has_a_named_end() and (it is first or it.overlap)]
    if headed:
        # Of towns and their states, only the towns have many nodes and seldom repeat a pair.
        ends = headed[0]
        if ends.overlap:
            headed = [
                it for it in headed if 2 * it.variety > ends.variety or it.nodes >= ends.nodes
            ]
        # What looks like a span of time may be the ids of the nodes that those columns describe.
        ids = [it for it in (first, *others) if it.places in named and it.has_repeated_ids()]
        headed += [it for it in ids if it not in headed and ends.describes(it)]
        return headed + [it for it in fit if it not in headed and _contests(it, ends, it is first)]

    if table.names and not (is_wide or first.is_linked):
        if first not in fit and len(fit) == 1 and (linked or not fit[0].is_unlikely()):
            return fit
        if first.is_unlikely() and len(linked) == 1:
            return linked
    if not fit:
        return [first] if is_plain or first.places in named else [first, first]
    if first not in fit:
        return [*(linked or fit), first]

    rivals = [it for it in fit if it is not first and _is_rival(it, first, is_plain, is_wide)]
    return [*rivals, first] if is_plain or linked else [first, *rivals]


def _contests(pair: _Pair, headed: _Pair, is_first: bool) -> bool:
    """Tell whether other columns look more like edges than those that the headings name."""
    if not pair.is_apart_from(headed) or (pair.has_row_ids and not pair.are_ids):
        return False
    if pair.are_ids and pair.overlap:
        return True
    is_likely = is_first or pair.are_ids
    if (is_likely or pair.overlap) and pair.variety > 2 * headed.variety:
        return True
    is_larger = pair.nodes > headed.nodes
    if pair.is_linked:
        return is_larger or (is_first and (pair.nodes == headed.nodes or not headed.overlap))
    has_more_names = is_larger and "text" in pair.kinds
    return (is_likely and has_more_names) or (headed.describes(pair) and (is_likely or is_larger))


def _is_rival(pair: _Pair, first: _Pair, is_plain: bool, is_wide: bool) -> bool:
    """Tell whether a pair is likely enough to put the first two columns in doubt."""
    lead, middle = pair.in_common() - first.in_common(), first.columns[1]
    if (lead > 0.5 and pair.is_linked) or (first.is_unlikely() and is_wide):
        return True
    if first.is_unlikely():
        # Words that repeat for one source, or are few, may be types between two columns of ids.
        is_constant = len(middle.labels) == 1 < first.rows - 1
        repeats = is_constant or (first.variety < 1 and middle.name is None)
        if repeats and middle.kind == "text" and (pair.has_many_ids() or lead > 0.1):
            return True
        are_few = repeats or len(middle.labels) <= max(2, first.rows / 4) < first.rows
        if lead > 0.5 or (are_few and (pair.is_of_one_size() or lead > 0.3)):
            return True
    if is_plain:
        return lead > _CLEAR_LEAD and not first.is_of_one_size()
    if is_wide:
        return lead >= 0 or pair.variety > 2 * first.variety
    if first.is_unlikely():
        return not pair.columns[1].is_named_index
    are_items = first.kinds == ("whole", "text")
    return lead >= 0 and not (pair.is_unlikely() or are_items or first.is_of_one_size())


def _standard_ends(table: Table, number: int | None) -> tuple[int, int]:
    """Choose among standard headings, such as a crawler's Target and Destination."""
    # node1 goes with node2, sooner than with a column such as targetId.
    numbered = {at for at, it in enumerate(table.columns) if it.heading in ("node1", "node2")}
    places = product(*table.schema.candidates(table.names))
    pairs = [_Pair(table, (i, j)) for i, j in places]
    pairs.sort(key=lambda it: len(numbered.intersection(it.places)) == 1)
    filled = [it for it in pairs if not any(one.labels <= _LINK_TARGETS for one in it.columns)]
    if sharing := [it for it in filled if it.overlap]:
        return sharing[0].places
    source, target = pairs[0].places
    if not filled or (filled[0] is pairs[0] and abs(source - target) == 1):
        filled = pairs[:1]
    # "source" may be where a row came from, beside columns such as from_user and to_user.
    others = (_Pair(table, it) for it in directed_pairs(table.names))
    filled += [it for it in others if it.overlap and it.nodes > filled[0].nodes]
    if len(filled) > 1:
        raise _question(table, _SEVERAL, [it.places for it in filled], number)
    return filled[0].places


def _check_lone_headings(
    table: Table, places: list[int], best: tuple[int, int], number: int | None
) -> None:
    """Ask if a heading names one end, as in "destination,town", and `best` does not have it so."""
    for at in places:
        end = side(table.columns[at].name or "", alone=True)
        if end is not None and best[end] != at and table.columns[at].kind in ("text", "whole"):
            other = best[end] if at in best else best[1 - end]
            why = f"{table.title(at)} seems to hold the {('sources', 'targets')[end]}"
            raise _question(table, why, [(other, at) if end else (at, other), best], number)


def _other_use(table: Table) -> str | None:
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
    if not table.names and third.is_digits and len(second.labels & third.labels) >= _TELLING_VALUES:
        leading = _Pair(table, (0, 1))
        if _Pair(table, (1, 2)).overlap > 3 * leading.overlap and leading.variety < 1:
            return "hold times or layers"
    return None


def _question(
    table: Table, why: str, pairs: list[tuple[int, int]], number: int | None
) -> InputError:
    """Return the error that offers these ends, each with its weight if only one is possible."""
    numeric = {
        at
        for at, it in enumerate(table.columns)
        if it.kind in ("whole", "fraction") and not (it.is_time or it.is_named_id)
        # A first column in rising order numbers the rows, or is a clock.
        if at or it.values != sorted(it.values)
    }
    numeric = numeric if number is None else {number}
    readings = [(*it, *rest) if len(rest := numeric - {*it}) == 1 else it for it in pairs]
    return table.error(f"{why}; " + table.columns_advice(readings))
