"""Which columns of a table hold the ends of the edges, the weight and the direction.

Text files, workbooks, Parquet files and pandas frames all call `assign_roles`, so they cannot
disagree. The ends are decided by the first of these that applies:

1. The user names them.
2. They have standard headings, such as "source" and "target".
3. Their headings form a pair, such as origin_town and dest_town, or protein1 and protein2.
4. They come first, and neither a heading nor the values speak against that.
5. They are the only two columns of text with labels in common.

Where the evidence conflicts, the error lists the readings, each with the flag that selects it.
"""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import product
from shlex import quote
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...network.edges import id_spelling
from ...support.arrays import Indices, Mask, Vector
from ..options import ReadOptions
from .evidence import (
    DIRECTIONS,
    EDGES,
    SampledColumn,
    Schema,
    comparable_pairs,
    counts_up,
    directed_pairs,
    may_number_rows,
    may_time_rows,
    names_a_type,
    numbered_pairs,
    overlap,
    shown,
    side,
    words,
)

Pair = tuple[int, int]

# The values of a crawler's column "Target", which is the attribute of an HTML link.
_LINK_TARGETS = {"_self", "_blank", "_top", "_parent", "_new"}
# The types of rows in a crawler's export: links that a reader can follow, and all the others.
_HYPERLINK = re.compile(r"(?:hyper|text ?)?links?|a? ?href|a|anchor|text|html", re.I)
_RESOURCE = re.compile(
    r"\b(?:images?|img|css|style(?:sheet)?s?|js|(?:java)?scripts?|fonts?|i?frames?|canonical|"
    r"hreflang|redirect)\b",
    re.I,
)
_TOTAL = re.compile("totals?|sums?|all|summe|gesamt")
# Columns of small numbers have values in common by chance, so fewer rows than this prove nothing.
_TELLING_ROWS = 8


class Roles(NamedTuple):
    """The positions of the columns to read. `labels` holds the ends, or a node and its group."""

    labels: list[int]
    number: int | None
    direction: int | None


def either(choices: Iterable[str]) -> str:
    """Join choices as in "a, b or c"."""
    *others, last = choices
    return f"{', '.join(others)} or {last}" if others else last


class TableSample:
    """The headings and the first rows of a table, and the wording of the errors about them.

    `names` is empty if there is no header. The errors name the `line` and the command's flags;
    the subclass for frames names Python's arguments instead.
    """

    def __init__(self, names: list[str], rows: list[list[str]], width: int, line: int = 0) -> None:
        self.names, self.line = names, line
        self.columns = [
            SampledColumn(
                names[at] if names else None, [row[at] if at < len(row) else "" for row in rows]
            )
            for at in range(width)
        ]

    def title(self, at: int) -> str:
        """Refer to a column in a sentence."""
        name = self.columns[at].name
        return f"the column {name!r}" if name else f"column {at + 1}"

    def find(self, name: str) -> int | None:
        """Return the position of the column with this number, counted from 1, or this heading."""
        name = name.strip()
        if name.isdecimal() and 1 <= int(name[:9]) <= len(self.columns):
            return int(name) - 1
        folded = [known.casefold() for known in self.names]
        if name.casefold() in folded:
            return self.names.index(name) if name in self.names else folded.index(name.casefold())
        if name.isdecimal():
            raise InputError(
                f"columns are numbered from 1 to {len(self.columns)}, so {name} is none"
            )
        return None

    def no_column(self, name: str, advice: str = "") -> InputError:
        """Return the error for a name that no column has."""
        has = f"the header is {shown(self.names)}" if self.names else "the table has no header"
        return InputError(f"no column is called {name!r}: {has}{advice}")

    def error(self, text: str) -> InputError:
        """Return an error about the table's columns."""
        return InputError(f"line {self.line}: {text}")

    def ask_ends(self, why: str, readings: Iterable[Sequence[int]] = ()) -> InputError:
        """Return the error that asks which columns hold the edges."""
        if flags := [f"--columns {self._argument(places)}" for places in readings]:
            return self.error(f"{why}; say which: {either(dict.fromkeys(flags))}")
        return self.error(
            f"{why}; name the source, the target and any weight, by heading or by number: --columns"
        )

    def ask_weight(self, ends: Sequence[int], numeric: list[int], times: list[int]) -> InputError:
        """Return the error that asks whether a column is the weight. Times are not offered."""
        likely = [at for at in numeric if at not in times]
        facts = [f"{self.title(at)} seems to hold times" for at in times]
        advice = f"for no weights give --unweighted or --columns {self._argument(ends)}"
        if likely:
            which = self.title(likely[0]) if len(likely) == 1 else f"any of {len(likely)} columns"
            facts.append(f"{which} may be the weight")
            advice += f"; or else name the weight: {either(self.weight_flags(likely))}"
        else:
            advice += "; if it is the weight after all, add it there as the third column"
        return self.error(f"{', and '.join(facts)}; {advice}")

    def keep_advice(self, at: int, value: str, options: ReadOptions) -> str:
        """Say how to keep only the rows with this value in a column, and each link once."""
        name = self.names[at]
        if options.command:
            flags = f"--where {quote(f'{name}={value}')}{'' if options.simple else ' --simple'}"
            return f"run\n{options.command} {flags}"
        return f"give where={ {name: value}!r} and simple=True (--where, --simple)"

    def weight_flags(self, places: list[int]) -> list[str]:
        """Return the flags that take each of these columns as the weight."""
        return [f"--weight {self._argument([at])}" for at in places]

    def _argument(self, places: Sequence[int]) -> str:
        """Spell columns for a flag: by heading if the headings are usable, and else by number."""
        known = [name.casefold() for name in self.names]
        names = [self.columns[at].name or "" for at in places]
        is_usable = all(
            name[:1] not in ("", "-")
            and "," not in name
            and not name.isdecimal()
            and known.count(name.casefold()) == 1
            for name in names
        )
        return quote(",".join(names if is_usable else [str(at + 1) for at in places]))


def assign_roles(
    table: TableSample,
    schema: Schema,
    options: ReadOptions,
    is_node: Callable[[str], bool] | None = None,
) -> Roles:
    """Decide which columns to read. For a table about a network's nodes, `is_node` knows them."""
    given = [_named(table, name) for name in options.columns or ()]
    number = next(iter(given[2:]), None) if given else schema.number_place(table.names)
    if isinstance(options.weight, str):
        number = _named(table, options.weight)
    elif schema.is_of_pairs and len(table.columns) == 2 and not given:
        # In a table headed v and w, the second column is no weight.
        number = number if number is None or table.columns[number].heading != "w" else None
    if schema.is_of_pairs:
        labels = given[:2] or list(_ends(table, number, schema, options))
    else:
        labels = _node_columns(table, number, schema, is_node or bool)
    direction = _direction(table, [*labels, number]) if schema is EDGES else None
    if options.weight is None:
        number = None
    elif number is None and schema.number and not given:
        spare = _spare_columns(table, labels, [direction, *map(table.find, options.where)])
        if schema is EDGES:
            number = _unnamed_weight(table, labels, spare, options)
        else:
            number = _unnamed_value(table, spare, schema)
    used = [at for at in (*labels, number) if at is not None]
    if len(set(used)) < len(used):
        raise InputError("the source, the target and the weight must be different columns")
    headings = [column.heading for column in table.columns]
    for at in [] if given else used if options.weight is True else labels:
        is_by_name = schema.is_header(table.names) or at == schema.number_place(table.names)
        if is_by_name and headings[at] and headings.count(headings[at]) > 1:
            raise table.error(f"two columns are called {table.names[at]!r}; rename one")
    return Roles(labels, number, direction)


def _named(table: TableSample, name: str) -> int:
    if (at := table.find(name)) is None:
        numeric = [at for at, column in enumerate(table.columns) if at > 1 and column.values]
        flags = [*table.weight_flags(numeric), "--unweighted"]
        raise table.no_column(name, f"; give {either(flags)}")
    return at


def _without_index(table: TableSample, number: int | None, needed: int) -> list[int]:
    """Return the columns that may hold labels: all but the number and any leading row numbers."""
    free = [at for at in range(len(table.columns)) if at != number]
    while len(free) > needed and _is_index(table.columns[free[0]], len(table.columns)):
        del free[0]
    return free


def _is_index(column: SampledColumn, width: int) -> bool:
    # A column called "id" may as well hold the nodes, and so may a "row" whose values repeat.
    if not column.is_named_index or column.heading in ("id", "key", "no"):
        return False
    is_unnamed = not column.heading or column.heading.startswith("unnamed")
    is_distinct = len(column.labels) == len(column.cells)
    return (is_unnamed or is_distinct) and (column.is_digits or width > 3)


# The ends of the edges


def _ends(table: TableSample, number: int | None, schema: Schema, options: ReadOptions) -> Pair:
    if schema.is_header(table.names):
        return _standard_ends(table, number, schema)
    free = _without_index(table, number, 2)
    if len(free) < 2:
        return 0, 1
    pair = _paired_ends(table, number)
    # Single letters, as in "id,u,v", are too weak to rule out the first column.
    is_weak = pair is None or (0 not in pair and len(table.columns[pair[0]].heading) == 1)
    if is_weak and schema is EDGES and free[:3] == [0, 1, 2]:
        _check_first_column(table, number)
    return pair or _unnamed_ends(table, free, number, options)


def _readings(table: TableSample, pairs: Iterable[Pair], number: int | None) -> list[Sequence[int]]:
    """Add to each pair the weight that goes with it: the known one, or the only numeric column."""
    readings: list[Sequence[int]] = []
    for pair in pairs:
        rest = [at for at, it in enumerate(table.columns) if at not in pair and it.values]
        weights = [number] if number is not None else rest if len(table.columns) == 3 else []
        readings.append((*pair, *weights))
    return readings


def _overlap(table: TableSample, pair: Pair) -> float:
    return overlap(table.columns[pair[0]], table.columns[pair[1]])


def _nodes(table: TableSample, pair: Pair) -> int:
    """Count the nodes that the first rows have if this pair holds the ends."""
    return len(table.columns[pair[0]].labels | table.columns[pair[1]].labels)


def _standard_ends(table: TableSample, number: int | None, schema: Schema) -> Pair:
    """Choose among standard headings, such as a crawler's Target and Destination."""
    sources, targets = schema.candidates(table.names)
    pairs = list(product(sources, targets))
    filled = [it for it in pairs if not any(table.columns[at].labels <= _LINK_TARGETS for at in it)]
    if sharing := [pair for pair in filled if _overlap(table, pair)]:
        return sharing[0]
    if not filled or (filled[0] == pairs[0] and abs(pairs[0][0] - pairs[0][1]) == 1):
        filled = pairs[:1]
    # "source" may be where a row came from, beside columns such as from_user and to_user.
    filled += [
        pair
        for pair in directed_pairs(table.names)
        if _overlap(table, pair) and _nodes(table, pair) > _nodes(table, filled[0])
    ]
    if len(filled) > 1:
        why = "several columns may be the ends of edges"
        raise table.ask_ends(why, _readings(table, filled, number))
    return filled[0]


def _paired_ends(table: TableSample, number: int | None) -> Pair | None:
    """Return the columns whose headings form a pair, if there are any.

    Of several pairs the leftmost is taken, since the others usually describe its nodes, as
    from_state and to_state describe from_city and to_city.
    """
    named = sorted({*directed_pairs(table.names), *numbered_pairs(table.names)}, key=sorted)
    named = [pair for pair in named if number not in pair]
    pairs = [pair for pair in named if _may_hold_labels(table, pair)]
    # In u,v,start,end the second pair is a span of time.
    pairs = [pair for pair in pairs if not _is_interval(table, pair)] or pairs
    if not pairs:
        return named[0] if named and len(table.columns) == 2 + (number is not None) else None
    best = pairs[0]
    rivals = [pair for pair in pairs[1:] if _competes(table, pair, best)]
    rivals += [it[::-1] if it[::-1] in named else it for it in _contradicting_text(table, best)]
    if rivals:
        why = "several columns may be the ends of edges"
        raise table.ask_ends(why, _readings(table, [best, *rivals], number))
    return best


def _may_hold_labels(table: TableSample, pair: Pair) -> bool:
    """Rule out pairs such as start_date and end_date, or from_lat and to_lat."""
    first, second = (table.columns[at] for at in pair)
    kinds = {first.kind, second.kind}
    if kinds & {"blank", "date"} or (len(kinds) > 1 and (first.is_time or second.is_time)):
        return False
    return "fraction" not in kinds or _overlap(table, pair) > 0


def _competes(table: TableSample, pair: Pair, best: Pair) -> bool:
    """Tell whether a later pair of headings has as good a claim to be the ends as the first.

    It has if it shares a column with it, or has more nodes, as the cities have in
    from_state,to_state,from_city,to_city. Numbers that have nothing in common, such as two
    populations, do not compete with columns that share their labels.
    """
    if {*pair}.isdisjoint(best) and _nodes(table, pair) <= _nodes(table, best):
        return False
    is_text = table.columns[pair[0]].kind == "text"
    return is_text or _overlap(table, pair) > 0 or not _overlap(table, best)


def _contradicting_text(table: TableSample, best: Pair) -> list[Pair]:
    """Return the text columns whose shared labels contradict a pair of headings.

    In who,whom,score1,score2 the headings pair the scores, but the labels pair the first two.
    Columns further right are taken to describe the edges, and so are names beside ids.
    """
    if _overlap(table, best) and table.columns[best[0]].kind == "text":
        return []
    return [
        pair
        for pair in _sharing_text(table, list(range(len(table.columns))))
        if min(pair) <= min(best) or not {*pair}.isdisjoint(best)
        if not _describes(table, pair, best)
    ]


def _is_interval(table: TableSample, pair: Pair) -> bool:
    """Tell whether two columns of numbers may be the start and the end of a span of time."""
    start, end = (table.columns[at] for at in pair)
    if not (start.kind == end.kind == "whole" and re.search("start|begin|dep", start.heading)):
        return False
    return all(first <= last for first, last in zip(start.values, end.values, strict=False))


def _describes(table: TableSample, pair: Pair, ends: Pair) -> bool:
    """Tell whether a pair of columns gives other names for the nodes in `ends`, one for each."""
    for ordered in (pair, pair[::-1]):
        cells = ([cell for at in it for cell in table.columns[at].cells] for it in (ends, ordered))
        if len(set(zip(*cells, strict=True))) == _nodes(table, ends) == _nodes(table, pair):
            return True
    return False


def _sharing_text(table: TableSample, places: list[int]) -> list[Pair]:
    """Return the pairs of text columns with labels in common, apart from yes-or-no columns."""
    return [
        pair
        for pair in comparable_pairs(table.columns, places)
        if table.columns[pair[0]].kind == "text"
        and _overlap(table, pair)
        and _nodes(table, pair) > 2
    ]


def _check_first_column(table: TableSample, number: int | None) -> None:
    """Ask if the first column may hold the rows' numbers or times instead of the sources."""
    columns = table.columns
    is_time = may_time_rows(*columns[:3])
    if is_time or may_number_rows(*columns[:3]):
        rest = [at for at in range(3, len(columns)) if columns[at].values]
        pair = (
            (2, 1)
            if (2, 1) in directed_pairs(table.names) + numbered_pairs(table.names)
            else (1, 2)
        )
        readings = [pair, *((*pair, at) for at in (rest if number is None else [number])), (0, 1)]
        readings += [(0, 1, 2)] * bool(columns[2].values)
        what = "hold times" if is_time else "number the rows"
        raise table.ask_ends(f"{table.title(0)} may {what}, or hold the sources", readings)


def _unnamed_ends(
    table: TableSample, free: list[int], number: int | None, options: ReadOptions
) -> Pair:
    """Choose the ends where no two headings name them: by position, or by their shared labels."""
    columns, first = table.columns, (free[0], free[1])
    is_wide = len(free) > 2 + (number is None) and bool(table.names) and not options.header
    rival = _better_pair(table, free)
    ends = rival or first
    # A table with headings may have any order. Without them, position is a convention.
    if (rival or is_wide) and not (table.names and _stands_out(table, ends, free)):
        if not rival:
            raise table.ask_ends(f"{shown(table.names)} are not known headings")
        why = f"{table.title(rival[0])} and {table.title(rival[1])} look more like the ends of "
        why += "edges than the first two do"
        if not table.names and rival == (0, 2) and columns[1].kind == "text":
            why += " (a SIF file needs the suffix .sif)"
        raise table.ask_ends(why, _readings(table, [rival, first], number))
    for at in free:
        end = side(columns[at].name or "", alone=True)
        if end is not None and ends[end] != at and columns[at].kind in ("text", "whole"):
            other = ends[end] if at in ends else ends[1 - end]
            named = (other, at) if end else (at, other)
            why = f"{table.title(at)} seems to hold the {('sources', 'targets')[end]}"
            raise table.ask_ends(why, _readings(table, [named, ends], number))
    return ends


def _better_pair(table: TableSample, free: list[int]) -> Pair | None:
    """Return a pair of columns that look more like the ends than the first two do, if any."""
    columns, first = table.columns, (free[0], free[1])
    kinds = [columns[at].kind for at in first]
    if _overlap(table, first) and "text" in kinds:
        return None
    others = [at for at in free if not columns[at].is_named_attribute]
    for pair in comparable_pairs(columns, others):
        if pair != first and _displaces(table, pair, first):
            return pair
    # In ",partner,flow" the flows are no nodes, so the unnamed column is not an index.
    nodes = [at for at in first if at in others and columns[at].kind != "fraction"]
    if free[0] > 0 and columns[0].is_named_index and len(nodes) == 1 and len(columns) == 3:
        return 0, nodes[0]
    return None


def _displaces(table: TableSample, pair: Pair, first: Pair) -> bool:
    """Tell whether the evidence for a pair outweighs the position of the first two columns.

    Each rule stands under an example of the header or the row that it is for.
    """
    displaced = [table.columns[at] for at in first if at not in pair]
    own, shared = _overlap(table, pair), _overlap(table, first)
    # drug,target,affinity: a heading confirms the position.
    if any(
        side(table.columns[at].name or "", alone=True) == end
        for end, at in enumerate(first)
        if at not in pair
    ):
        return False
    # who,flow,whom
    if any(column.is_named_attribute for column in displaced):
        return own > 0 or all(column.kind != "text" for column in displaced)
    if table.columns[pair[0]].kind == "text":
        # id,user,item
        if displaced[0].is_named_index and len(table.columns) == 3:
            return True
        # ash,likes,elm. Two other columns with few labels, such as categories, are not enough.
        return own > 0 and (len(displaced) == 1 or 2 * _nodes(table, pair) > _nodes(table, first))
    # 0.5,11,12
    if any(column.kind == "fraction" for column in displaced):
        return not shared or own > shared
    # 11,binds,12
    if [column.kind for column in displaced] == ["text"]:
        # A few types would repeat for one source, whereas the items that a user rates do not.
        is_items = len(displaced[0].labels) > 2 and len(displaced[0].cells) >= _TELLING_ROWS
        if is_items and not _has_repeats(table, first):
            return False
        return _may_be_type(displaced[0], *(table.columns[at] for at in pair))
    # 11,1,12 with the same number in the middle of every row
    if pair[0] == first[0] and len(displaced[0].labels) == 1 and len(displaced[0].cells) > 2:
        return own >= 0.5 and len(table.columns[pair[1]].labels) > 2
    # Among whole numbers, only a far larger overlap counts, since weights overlap ids by chance.
    return own >= max(0.5, 3 * shared) and _overlaps_are_telling(table, pair, first)


def _has_repeats(table: TableSample, pair: Pair) -> bool:
    """Tell whether the first rows list some edge twice if this pair holds the ends."""
    edges = list(zip(*(table.columns[at].cells for at in pair), strict=True))
    return len(set(edges)) < len(edges)


def _overlaps_are_telling(table: TableSample, pair: Pair, first: Pair) -> bool:
    """Tell whether the first rows are a fair sample for comparing overlaps of whole numbers.

    A list that is sorted by source shows only a few sources, which then overlap little with the
    targets. A column that only rises, as a clock does, overlaps any range of ids. And if only the
    other pair lists edges twice, its overlap is that of ratings with a few ids.
    """
    source, last = table.columns[first[0]], table.columns[pair[1]]
    if len(source.cells) < _TELLING_ROWS or last.values == sorted(set(last.values)):
        return False
    is_by_source = source.values == sorted(source.values)
    return _has_repeats(table, first) or not (is_by_source or _has_repeats(table, pair))


def _may_be_type(text: SampledColumn, first: SampledColumn, second: SampledColumn) -> bool:
    """Tell whether a column of words may be the type of edges between two columns of numbers."""
    kinds, rows = len(text.labels), len(text.cells)
    if kinds == rows or kinds > max(min(len(first.labels), len(second.labels)), rows / 10):
        return False
    # The first rows of a large network share few labels, but its ids are still of one size.
    low, high = sorted(np.median(column.values) for column in (first, second))
    is_alike = text.name is None and 10 < low <= high < 3 * low and 4 * kinds <= len(second.labels)
    return is_alike or overlap(first, second) >= 0.5


def _stands_out(table: TableSample, ends: Pair, free: list[int]) -> bool:
    """Tell whether a pair is so clearly the ends that no other column needs to be asked about."""
    columns = table.columns
    rest = [at for at in free if at not in ends and not columns[at].is_named_attribute]
    if columns[ends[0]].kind != "text":
        return not rest and _overlap(table, ends) > 0 and not columns[ends[0]].is_named_index
    rest = [at for at in rest if not columns[at].is_named_index]
    if not rest:
        return True
    is_finest = all(
        len(columns[at].labels) <= _nodes(table, ends) or columns[at].kind == "fraction"
        for at in rest
        if at < ends[1]
    )
    return is_finest and _sharing_text(table, free) == [ends]


# The other columns


def _node_columns(
    table: TableSample, number: int | None, schema: Schema, is_node: Callable[[str], bool]
) -> list[int]:
    """Return the column of nodes in a table of values or groups, and then that of the groups."""
    columns, count = table.columns, len(schema.labels)

    def known(at: int) -> int:
        return sum(map(is_node, columns[at].labels))

    if schema.is_header(table.names):
        nodes, *groups = schema.candidates(table.names)
        return [
            max(nodes, key=known),
            *(max(it, key=lambda at: any(columns[at].cells)) for it in groups),
        ]
    free = _without_index(table, number, count)
    if len(free) < count:
        return list(range(count))
    named = [found[:1] for found in schema.candidates(table.names)]
    group = named[1] if count == 2 else []
    if len(free) > count + (number is None) and table.names and not group:
        names = "node and value" if schema.number else "node and group"
        raise table.error(f"{shown(table.names)} are not known headings; call two of them {names}")
    free = [at for at in free if at not in group]
    node = free[0] if known(free[0]) and not group else max(free, key=known)
    return [node, *group, *(at for at in free if at != node)][:count]


def _spare_columns(table: TableSample, labels: list[int], taken: list[int | None]) -> list[int]:
    """Return the columns that could hold the number: not the labels, ids or row numbers."""

    def numbers_rows(at: int) -> bool:
        column = table.columns[at]
        return at < min(labels) and counts_up(column.cells) and not column.is_named_attribute

    return [
        at
        for at, column in enumerate(table.columns)
        if at not in (*labels, *taken) and not column.is_named_id and not numbers_rows(at)
    ]


def _unnamed_value(table: TableSample, spare: list[int], schema: Schema) -> int:
    """Find the values or costs, which such a table must have, where no heading names them."""
    numeric = [at for at in spare if table.columns[at].values]
    if len(numeric) == 1 or (not table.names and numeric and numeric[0] == spare[0]):
        return numeric[0]
    name = "cost" if schema.is_of_pairs else "value"
    raise table.error(f"call the column that holds the {name}s {name!r}")


def _unnamed_weight(
    table: TableSample, ends: list[int], spare: list[int], options: ReadOptions
) -> int | None:
    """Find the weights where no standard heading names them, or return None if there are none."""
    columns = table.columns
    numeric = [at for at in spare if columns[at].values]
    times = [at for at in numeric if columns[at].is_time]
    # source,target,count
    if len(numeric) == 1 and not times and columns[numeric[0]].is_named_weight:
        return numeric[0]
    # A table with standard headings or with many columns may hold any figures about its edges,
    # such as a crawler's status codes.
    indices = sum(column.is_named_index for column in columns[: min(ends)])
    is_wide = len(columns) - indices - len(options.where) > 3 and not options.header
    if EDGES.is_header(table.names) or (table.names and is_wide):
        if numeric and not options.simple:
            raise table.ask_weight(ends, numeric, times)
        return None
    # In any other table the weight comes next after the ends, unless that column is something else.
    if not spare:
        return None
    third = columns[spare[0]]
    if not numeric and (third.kind == "date" or (table.names and _are_certain(table, ends))):
        return None
    if spare[0] in times or third.kind == "date":
        raise table.ask_weight(ends, numeric, sorted({spare[0], *times}))
    if not third.values:
        why = f"{table.title(spare[0])} has no number where a weight is due"
        raise table.ask_ends(why, [ends, *((*ends, at) for at in numeric)])
    # Distinct whole numbers before the ends may be the ids of the edges.
    may_be_ids = spare[0] < min(ends) and third.is_digits and len(third.labels) == len(third.cells)
    if names_a_type(third.name or "") or (may_be_ids and not third.is_named_attribute):
        raise table.ask_weight(ends, numeric, times)
    return spare[0]


def _are_certain(table: TableSample, ends: list[int]) -> bool:
    """Tell whether more than their position says that these columns are the ends."""
    pair = ends[0], ends[1]
    named = directed_pairs(table.names) + numbered_pairs(table.names)
    return pair in named or _overlap(table, pair) > 0


def _direction(table: TableSample, used: list[int | None]) -> int | None:
    """Find a column that says whether each edge is directed, as Gephi's "Type" does."""
    for at, column in enumerate(table.columns):
        if at not in used and column.heading in DIRECTIONS:
            said = {cell.casefold() for cell in column.cells} - {""}
            known = said & DIRECTIONS[column.heading].keys()
            if known and (known == said or known & {"directed", "undirected"}):
                return at
    return None


# Rows that are not edges


def check_row_types(
    table: TableSample, options: ReadOptions, count: Callable[[int], Mapping[str, int]]
) -> None:
    """Ask which rows are meant if a crawler's export mixes hyperlinks with images or scripts.

    `count` tallies the values of a whole column, since the first rows may all be of one type.
    """
    typed = [
        at
        for at, column in enumerate(table.columns)
        if {"type", "kind", "tag", "element"} & {*words(column.name or "")}
        and any(_HYPERLINK.fullmatch(it) or _RESOURCE.search(it) for it in column.labels)
    ]
    addresses = [
        it for it in table.columns if 2 * sum("/" in cell for cell in it.cells) > len(it.cells)
    ]
    if len(addresses) < 2 or any(table.find(name) in typed for name in options.where):
        return
    for at in typed:
        counts = Counter(count(at))
        del counts[table.names[at]]
        if len(counts) > 1 and any(map(_RESOURCE.search, counts)):
            kinds = [kind for kind, _ in counts.most_common()]
            links = next(filter(_HYPERLINK.fullmatch, kinds), kinds[0])
            listed = ", ".join(f"{kind!r} ({counts[kind]:,})" for kind in kinds[:12])
            raise table.error(
                f"{table.title(at)} has rows of several types: {listed}. To keep only the type "
                f"{links!r} and count each link once, {table.keep_advice(at, links, options)}"
            )


def matching(values: Sequence[str], name: str, wanted: list[str]) -> Mask:
    """Mark the values that --where keeps, whatever their case or the spelling of a number."""
    spelt = [id_spelling(value).casefold() for value in values]
    keys = {id_spelling(value).casefold(): value for value in wanted}
    for key in keys.keys() - set(spelt):
        has = shown(list(dict.fromkeys(values)))
        raise InputError(f"no edge has {keys[key]!r} as its {name!r}; the values are {has}")
    return np.array([value in keys for value in spelt], bool)


def check_totals(labels: Sequence[Hashable], ends: Indices, weights: Vector) -> None:
    """Refuse an adjacency matrix with a row or a column of totals, which would become a node.

    The totals of a row are its largest entry, so only the heaviest row and column are examined.
    """
    size, found = len(labels), []
    if size < 3 or not weights.size or not np.isfinite(weights).all():
        return
    for axis, what in enumerate(("row", "column")):
        line = int(np.bincount(ends[:, axis], weights).argmax())
        is_own, across = ends[:, axis] == line, ends[:, 1 - axis]
        own, others = (np.bincount(across[it], weights[it], size) for it in (is_own, ~is_own))
        is_named = any(map(_TOTAL.fullmatch, words(str(labels[line]))))
        # Published totals are rounded, may leave their corner blank, and may include parts that
        # the table does not show.
        is_enough = np.delete(own >= 0.99 * others, line).all()
        is_sum = np.allclose(own, others, rtol=1e-3, atol=0) and len(np.unique(own)) > 2
        is_one_sided = line not in across and np.bincount(across[~is_own]).max(initial=0) > 1
        if (is_named and is_enough and others.any()) or is_sum:
            found.append(line)
            if is_named or found == [line, line] or (is_one_sided and line == size - 1):
                raise InputError(
                    f"its {what}, {labels[line]!r}, holds the sums of the others; remove it"
                )
