"""What the headings and the first rows of a table suggest about each of its columns.

There are three kinds of evidence: the words in a heading, the kind of values under it, and the
labels that two columns have in common. `ends` and `roles` weigh them.
"""

import re
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import pairwise, product
from typing import Literal, NamedTuple
from unicodedata import normalize

from ...network.edges import id_spelling
from .cells import DATE, MISSING, are_times, is_number, value_of

# Headings


class Schema(NamedTuple):
    """A kind of table: the standard headings of its label columns, and of its number column.

    Each tuple of headings is in order of preference, and spelt as `heading` returns them.
    """

    labels: tuple[tuple[str, ...], ...]
    number: tuple[str, ...]

    @property
    def is_of_pairs(self) -> bool:
        """Whether the labels are the two ends of an edge."""
        return self.labels is _ENDS

    def candidates(self, cells: Sequence[str]) -> list[list[int]]:
        """For each label column, return the positions in this row of its standard headings."""
        names = [heading(cell) for cell in cells]
        return [[names.index(it) for it in choices if it in names] for choices in self.labels]

    def number_place(self, cells: Sequence[str]) -> int | None:
        """Return the position in this row of the best standard heading for the number."""
        names = [heading(cell) for cell in cells]
        return next((names.index(it) for it in self.number if it in names), None)

    def is_header(self, cells: Sequence[str]) -> bool:
        """Tell whether the row has a standard heading for every label column."""
        return len(cells) > 1 and all(self.candidates(cells))


def _standard(*stems: str) -> tuple[str, ...]:
    endings = "", "node", "id", "nodeid", "url", "page", "name", "label"
    return tuple(stem + ending for ending in endings for stem in stems)


_ENDS = (
    (*_standard("source", "from", "src", "origin"), "node1"),
    (*_standard("target", "to", "dst", "tgt", "dest", "destination"), "node2"),
)
_NODE = "node", "nodeid", "label", "name", "id", "vertex", "url", "page", "address"
_VALUES = "target", "teleport", "score", "value", "katz", "pagerank", "weight", "probability"
WEIGHTS = "weight", "weights", "edgeweight", "w", "value"

EDGES = Schema(_ENDS, WEIGHTS)
PAIRS = Schema(_ENDS, ())
COSTS = Schema(_ENDS, ("cost", "costs", "c", "value"))
TARGET = Schema((_NODE,), _VALUES)
TELEPORT = Schema((_NODE,), ("teleport", *_VALUES))
BASE = Schema((_NODE,), ("base", "beta", "value", "weight", "score"))
PRIORITIES = Schema((_NODE,), ("priority", "priorities", "weight", "weights", "value"))
VECTORS = Schema((_NODE,), ("embedding", "embeddings", "vector", "vectors"))
GROUPS = Schema(
    (_NODE, ("group", "groups", "community", "class", "cluster", "category", "modularityclass")), ()
)

# For each heading of a column of directions, whether each of its values means undirected.
DIRECTIONS = {
    "type": {"directed": False, "undirected": True, "mutual": True, "": False},
    "directed": {"true": False, "false": True, "1": False, "0": True, "": False},
}


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile("|".join(words.split()))


# Words for a source and for a target. The first two say so even if the other end is not named.
_SIDES = (
    _any_of("sources? src from origin[e]? origen orig sender referr?er referring"),
    _any_of("targets? tgt trg to dst destinations? destino dest recipient"),
)
_PAIRED_SIDES = (
    _any_of(
        "start(?:ing)? begin sending citing caller exporter follower departure depart dep "
        "payer pickup checkout donor previous regulator von quelle"
    ),
    _any_of(
        "end(?:ing)? sink receiver receiving cited callee importer followe[ed] arrival "
        "arrivee? arr payee dropoff return current nach ziel cible"
    ),
)
# These mark a source and a target only in two headings that are otherwise the same.
_MARKED_SIDES = (
    _any_of(r"pre subject ego home ^pu ^de$ (?<=\w{3})(?:er|or|ing)"),
    _any_of(r"post object alter work ^do ^vers$ (?<=\w{3})(?:ed|ee)"),
)
# Headings that differ only in the first two of these name a source and a target, unless there is
# one with the third too: V1, V2 and V3 merely number the columns.
_SERIES = (
    *("123", "012", "abc", "ijk", "xyz", "uv", "od", "st", "sd", "hw"),
    *(("row", "col"), ("row", "column"), ("left", "right"), ("first", "second", "third")),
)
_ROW_NUMBERS = _any_of(r"(?:unnamed\d+)? index edgeid row(?:id|name)? id key no")
_TIMES = _any_of("time timestamp ts unixts unixtime epoch date datetime year")
# pandas heads the counts of groupby().size() with 0.
_COUNTS = _any_of("counts? freq frequency wt wgt 0")
_MEASURES = _any_of("data flow amount total score dist distance cost strength volume rating")
_TYPES = _any_of(
    "(?:edge|link|rel)?(?:type|kind|label) rel relation(?:ship)? interaction predicate layer"
)
_ID = re.compile(r"(?:[\W_](?i:id)|[a-z]I[dD])$")
# A unit in brackets, or the type that Neo4j appends, as in weight:float.
_ANNOTATION = re.compile(r"[(\[].*|:(?:int|long|float|double|string)$", re.S)
# A word that is shorter than this occurs inside other words by chance, as "to" does in "total".
_DISTINCTIVE = 3


def _plain(cell: str) -> str:
    """Remove a heading's accents, and its unit or type."""
    return re.sub("[\u0300-\u036f]", "", normalize("NFD", _ANNOTATION.sub("", cell)))


def heading(cell: str) -> str:
    """Reduce a heading to its letters and digits in lower case, without a unit in brackets."""
    return re.sub(r"[\W_]", "", _plain(cell).casefold())


def find_name(names: Collection[str], name: str) -> str | None:
    """Return this name if it is among the names, or else the first that differs only in case."""
    alike = (known for known in names if known.casefold() == name.casefold())
    return name if name in names else next(alike, None)


def words(cell: str) -> list[str]:
    """Split a heading into lower-case words, at punctuation, digits and changes of case."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", _plain(cell))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def side(name: str, alone: bool = False) -> int | None:
    """Return 0 if a heading starts or ends with a word for a source, and 1 for a target.

    With `alone`, only words count that are clear without a word for the other end.
    """
    patterns = list(enumerate(_SIDES)) + list(enumerate(() if alone else _PAIRED_SIDES))
    parts = [] if "/" in name else [word for word in words(name) if not word.isdecimal()]
    for word in parts[:1] + parts[-1:] + ([] if alone else parts):
        for end, pattern in patterns:
            if pattern.fullmatch(word):
                return end
    # The words may be run together, as in ORIGINCITY.
    for end, pattern in enumerate(_SIDES if len(parts) == 1 else ()):
        found = pattern.match(parts[0])
        if found and len(found[0]) >= _DISTINCTIVE and not parts[0].startswith("original"):
            return end
    return None


def directed_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """Find the pairs of headings that name a source and a target in words.

    Pairs that are otherwise spelt alike, such as dest_town and origin_town, exclude all others.
    """
    stems: list[list[set[str]]] = [[], []]
    for end, name in product((0, 1), map(heading, names)):
        patterns = _SIDES[end], _PAIRED_SIDES[end], _MARKED_SIDES[end]
        found = (it for pattern in patterns for it in pattern.finditer(name))
        stems[end].append({f"{name[: it.start()]} {name[it.end() :]}" for it in found})
    sources, targets = ([at for at, found in enumerate(each) if found] for each in stems)
    pairs = [(i, j) for i in sources[:WIDEST] for j in targets[:WIDEST] if i != j]
    alike = [(i, j) for i, j in pairs if stems[0][i] & stems[1][j]]
    return alike or [(i, j) for i, j in pairs if (side(names[i]), side(names[j])) == (0, 1)]


def numbered_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """Find the pairs of headings like protein1 and protein2, u and v, or row and col."""
    flat = [heading(name)[:80] for name in names[:WIDEST]]
    pairs = []
    for (at, name), series in product(enumerate(flat), _SERIES):
        for found in re.finditer(series[0], name):
            second, *third = (name[: found.start()] + it + name[found.end() :] for it in series[1:])
            if second in flat and not any(other in flat for other in third):
                pairs.append((at, flat.index(second)))
    # In V0, V1 and V2, the last two are no pair either.
    numbered = {name[:-1] for name in flat if name.endswith("0") and f"{name[:-1]}2" in flat}
    return [pair for pair in pairs if flat[pair[0]][:-1] not in numbered]


def names_a_type(name: str) -> bool:
    """Tell whether a heading is that of an edge's type, such as "interaction" or ":TYPE"."""
    return bool(_TYPES.fullmatch(heading(name))) or words(name)[-1:] == ["type"]


# Columns

# Pairs of columns are compared only among this many.
WIDEST = 64
MANY_ROWS = 50


class SampledColumn:
    """A column's heading, which is None if the table has no header, and its first cells."""

    def __init__(self, name: str | None, cells: list[str]) -> None:
        self.name, self.cells, self.heading = name, cells, heading(name or "")
        self.is_digits = all(cell.isdecimal() and len(cell) < 20 for cell in cells)
        # Whether the heading is that of row numbers, or of anything that identifies things.
        self.is_named_index = name is not None and bool(_ROW_NUMBERS.fullmatch(self.heading))
        self.is_named_id = self.is_named_index or bool(_ID.search(name or ""))
        is_weight = "weight" in words(name or "") and side(name or "") is None
        self.is_named_weight = is_weight or bool(_COUNTS.fullmatch(self.heading))

    @cached_property
    def values(self) -> list[float]:
        """The numbers among the cells."""
        return [value for cell in self.cells if (value := value_of(cell)) is not None]

    @cached_property
    def labels(self) -> set[str]:
        """The distinct cells, with each whole number in one spelling, and no missing values."""
        return {id_spelling(cell) for cell in self.cells if cell.casefold() not in MISSING}

    @cached_property
    def kind(self) -> Literal["blank", "date", "text", "whole", "fraction"]:
        """The kind of values. A column of numbers is of "fraction" unless all are whole."""
        if not self.labels:
            # Without a header, a column that only says NA may be the hub of a star.
            return "text" if self.name is None and any(self.cells) else "blank"
        if all(map(DATE.match, self.labels)):
            return "date"
        if not all(map(is_number, self.labels)):
            return "text"
        return "fraction" if any(value % 1 > 0 for value in self.values) else "whole"

    @property
    def is_distinct(self) -> bool:
        """Whether no label repeats."""
        return len(self.labels) == len(self.cells)

    @property
    def is_named_time(self) -> bool:
        """Whether it holds dates, or has the heading of a time."""
        return self.kind == "date" or bool(_TIMES.fullmatch(self.heading))

    @property
    def is_time(self) -> bool:
        """Whether its heading or its values are those of dates or times."""
        # An unknown time is often written as 0.
        if self.is_named_time or are_times(filter(None, self.values)):
            return True
        if self.name is not None or len(self.cells) < MANY_ROWS or not self.is_digits:
            return False
        # Seconds since the first event are whole numbers that rise by uneven steps.
        steps = {later - value for value, later in pairwise(self.values)}
        return min(steps) >= 0 and 4 * len(steps) > len(self.cells)

    def is_index(self, width: int) -> bool:
        """Tell whether it surely numbers or names the rows of a table of this width."""
        # A column called "id" may as well hold the nodes, and so may a "row" whose values repeat.
        if not self.is_named_index or self.heading in ("id", "key", "no"):
            return False
        is_unnamed = not self.heading or self.heading.startswith("unnamed")
        return (is_unnamed or self.is_distinct) and (self.is_digits or width > 3)

    @cached_property
    def is_named_attribute(self) -> bool:
        """Whether its heading and its values are those of an edge's type or weight."""
        # A column that is called just "label" may as well hold nodes.
        if names_a_type(self.name or "") and self.heading != "label":
            return len(self.labels) <= max(len(self.cells) / 4, 3)
        is_measure = self.is_named_weight or bool(_MEASURES.fullmatch(self.heading))
        return is_measure and self.kind != "text"
