"""What the words in a table's headings say about its columns."""

import re
from collections.abc import Collection, Sequence
from itertools import product
from typing import NamedTuple
from unicodedata import normalize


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
_TYPES = _any_of(
    "(?:edge|link|rel)?(?:type|kind|label) rel relation(?:ship)? interaction predicate layer"
)
# A unit in brackets, or the type that Neo4j appends, as in weight:float.
_ANNOTATION = re.compile(r"[(\[].*|:(?:int|long|float|double|string)$", re.S)
# A word that is shorter than this occurs inside other words by chance, as "to" does in "total".
_DISTINCTIVE = 3
# Pairs of columns are compared only among this many.
WIDEST = 64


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
