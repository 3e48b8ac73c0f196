"""A table with a row for each node of a network that is already read.

The network shows which column holds the nodes. For the other column, the user's FILE:COLUMN comes
first, then a standard heading, and then the only column that could be meant.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from ...errors import InputError
from ...network.network import Network
from ...support.arrays import Indices, Mask, Vector
from ...support.messages import message_of
from ...support.wording import counted
from ..addresses import near_miss
from ..arrow import TEXT, unwrap, wrap
from ..options import ReadOptions
from ..source import SkippedRows
from .cells import Cells, counts_up, is_number
from .grid import Grid, usual_width
from .header import Header, check_skipped_rows, find_header, may_head_number
from .headings import GROUPS, Schema
from .labels import in_order_of_appearance
from .table import SampledColumn, Table

_PERCENT = "[ \u00a0\u202f]?%$"


class NodeRows(NamedTuple):
    """The rows that name a node. `is_alias` marks those that use another name than its label."""

    nodes: Indices
    is_alias: Mask
    lines: Indices
    columns: list[Cells]


class NodeTable(Table):
    """Chooses the columns of a table about nodes, and reads them.

    `options.weight` is the COLUMN of FILE:COLUMN, if there is one. That column is `chosen`, unless
    it `names_nodes`.
    """

    def __init__(
        self, grid: Grid, schema: Schema, options: ReadOptions, network: Network, notes: list[str]
    ) -> None:
        self.grid, self.schema, self.network, self.notes = grid, schema, network, notes
        super().__init__(grid, self._find_header(options), schema, options)
        self.chosen = self.find(options.weight) if isinstance(options.weight, str) else None
        self.names_nodes = False
        if self.chosen is not None and schema is not GROUPS and self._holds_nodes(self.chosen):
            self.node, self.chosen, self.names_nodes = self.chosen, None, True
        else:
            self.node = self._node_column()
        if self.chosen == self.node:
            raise self.error("it has only one column, which must hold the nodes")

    def _is_node(self, label: str) -> bool:
        return self.network.find(label) is not None

    def _known(self, at: int) -> int:
        column = self.columns[at]
        known = sum(map(self._is_node, set(column.cells)))
        # A few whole numbers among fractions match numbered nodes by chance.
        return 0 if column.kind == "fraction" and 2 * known < len(column.labels) else known

    def _holds_nodes(self, at: int) -> bool:
        column = self.columns[at]
        is_named = column.heading in self.schema.labels[0]
        return (is_named or column.kind == "text") and self._known(at) > 0

    def _find_header(self, options: ReadOptions) -> Header:
        """Find the header as in any table, or else as a first row that names no node."""
        grid = self.grid
        if grid.has_header or usual_width(cells for _, cells in grid.sample):
            header = find_header(grid, self.schema, options)
            if self._is_data(header):
                no_headings = ((),) * len(self.schema.labels)
                header = find_header(grid, self.schema._replace(labels=no_headings), options)
        else:
            header = Header(0, grid.sample[0][0], [], 1)
        if header.names:
            return header._replace(
                is_sure=header.is_sure or not any(map(self._is_node, header.names))
            )
        rows = [cells for _, cells in grid.sample[header.first :]]
        if len(rows) < 2 or len(rows[0]) != header.width or not self._heads(rows):
            return header
        return Header(header.first + 1, *grid.sample[header.first], header.width)

    def _is_data(self, header: Header) -> bool:
        """Tell whether a node's row was taken for the header, for a cell such as "page"."""
        if not any(map(self._is_node, header.names)):
            return False
        rows, top = [cells for _, cells in self.grid.sample], max(header.first - 1, 0)
        numbers = [at for at, name in enumerate(header.names) if is_number(name)]
        is_below_node = any(self._is_node(cell) for cells in rows[:top] for cell in cells)
        return is_below_node or not all(may_head_number(rows[top:], at) for at in numbers)

    def _heads(self, rows: list[list[str]]) -> bool:
        """Tell whether the first row is a header, and not the row of an unknown node."""
        first, *below = rows
        words = {cell for cell in first if not is_number(cell)}
        if self._is_node(first[0]) or any(map(self._is_node, words)):
            return False
        if any(re.search(r"^/|//|\d%$", word) for word in words):
            return False
        numbers = [at for at, cell in enumerate(first) if cell not in words]
        if numbers and not may_head_number(rows, numbers[0]):
            return False
        return all(map(words.isdisjoint, below))

    def _node_column(self) -> int:
        """Choose a column with known nodes: by a standard heading, by position, or else any."""
        columns, taken = self.columns, self.chosen
        if taken is None:
            taken = self._standard_column()
            if taken is not None and self.schema is not GROUPS and self._holds_nodes(taken):
                taken = None
        places = [at for at in range(len(columns)) if at != taken] or [0]
        first = [*self.without_index(taken, 2 if taken is None else 1), 0][0]
        # A frame's index may hold the nodes, unless it merely counts the rows.
        if first and 0 in places and counts_up(columns[0].cells):
            places.remove(0)
        elif 0 in places:
            first = max(first, 0, key=self._known)
        standard = [at for at in self.schema.candidates(self.names)[0] if at != taken]
        if self.schema is GROUPS and taken is None:
            # A label may as well be a class.
            standard = [at for at in standard if columns[at].heading != "label"]
        node = max(standard, key=self._known, default=first)
        if self._known(node):
            return node
        # Figures have values in common with numbered nodes, so they never replace numbered nodes.
        if standard and columns[node].kind != "text":
            places = list(filter(self._holds_nodes, places))
        elif standard:
            places = [first, *filter(self._holds_nodes, places)]
        return max([node, *places], key=self._known)

    def _standard_column(self) -> int | None:
        """Return the column with the best standard heading for the values or the groups."""
        if self.schema is not GROUPS:
            return self.schema.number_place(self.names)
        places = GROUPS.candidates(self.names)[1]
        return max(places, key=lambda at: any(self.columns[at].cells), default=None)

    def named_column(self) -> int | None:
        """Return the column that the user or a standard heading names, if there is one."""
        if self.chosen is not None:
            return self.chosen
        if (at := self._standard_column()) is None or at == self.node:
            return None
        self.check_unique_heading(at)
        return at

    def candidates(self, is_optional: bool = False) -> list[int]:
        """Return the other filled columns. Ids and row numbers count only if nothing else can."""
        columns = self.columns
        filled = [at for at, it in enumerate(columns) if at != self.node and any(it.cells)]
        places = [at for at in self.spare([self.node]) if at in filled]
        if places or is_optional:
            return places
        return [at for at in filled if not columns[at].is_named_index]

    def value_column(self, what: str, is_optional: bool) -> list[int]:
        """Choose the column of values, and say so. If they are optional, there may be none."""
        columns, spare = self.columns, self.candidates(is_optional)
        figures = [at for at in spare if _holds_figures(columns[at])]
        plain = [at for at in figures if columns[at].values] or figures
        at = self.named_column()
        if is_optional and (self.names_nodes or (at is None and not figures)):
            at = None
        elif at is None:
            # A lone heading such as 2024, or the 0 of pandas, says as little as none.
            numbered = [at for at in plain if is_number(columns[at].name or "")]
            is_unnamed = not self.names or numbered == plain[:1]
            is_next = is_unnamed and plain and plain[0] == spare[0]
            if len(plain) != 1 and not is_next:
                raise self.ask(what, figures or spare, is_optional)
            at = plain[0]
        taken = [] if at is None else [at]
        self.note_columns(what, taken, figures)
        if is_optional and taken and self.named_column() is None:
            self.notes[-1] += self._nodes_alone()
        return taken

    def group_column(self) -> int:
        """Choose the column of groups, and say so."""
        spare = self.candidates()
        if (at := self.named_column()) is None:
            likely = [at for at in spare if not self._describes_nodes(at, spare)] or spare
            if not likely or (self.names and len(likely) > 1 and len(spare) > 2):
                raise self.ask("groups", spare)
            at = likely[0]
        self.note_columns("groups", [at], spare)
        return at

    def _describes_nodes(self, at: int, spare: list[int]) -> bool:
        """Tell whether a column only names each node, as a label does beside its id."""
        columns = self.columns
        if columns[at].heading not in (*self.schema.labels[0], "title"):
            return False
        is_beside_id = columns[self.node].heading == "id" and columns[at].is_distinct
        return is_beside_id or any(
            len(columns[it].labels) < len(columns[at].labels) for it in spare
        )

    def ask(self, what: str, places: list[int], is_optional: bool = False) -> InputError:
        """Return the error that offers these columns."""
        if not places:
            return self.error(f"it has nodes, but no column of {what}")
        text = self.ask_column(what, places)
        return self.error(text + self._nodes_alone() if is_optional else text)

    def _nodes_alone(self) -> str:
        """Say how to ignore the values, if the column of nodes can be named for that."""
        if not self._holds_nodes(self.node):
            return ""
        return f"; for the nodes alone, give {self.paths([self.node])}"

    def note_columns(self, what: str, taken: list[int], others: Sequence[int] = ()) -> None:
        """Say which columns were taken, and which `others` could have been meant."""
        titles = [self.title(at).removeprefix("the column ") for at in (self.node, *taken)]
        note = f"nodes from {titles[0]}"
        if len(taken) > 1:
            note += f", {what} from the {len(taken):,} columns {titles[1]} to {titles[-1]}"
        elif taken:
            note += f", {what} from {titles[1]}"
        elif what:
            note += f", with equal {what}"
        others = [at for at in others if at not in taken]
        if others and self.chosen is None and not self.names_nodes:
            note += f"; for another column, give {self.paths(others)}"
        self.notes.append(note)

    def rows(self, places: Sequence[int], is_strict: bool = False) -> NodeRows:
        """Read these columns. Rows of unknown nodes are skipped, or are an error if `is_strict`."""
        numeric = [] if self.schema is GROUPS else places
        (first, *columns), lines = self.take([self.node, *places], [self.node, *numeric], numeric)
        labels, codes = in_order_of_appearance(*self.labels([first]))
        check_skipped_rows(self.grid, self.header, 1, labels, self.notes)
        is_kept = np.ones(lines.size, bool)
        name = self.columns[self.node].name
        if name in labels and not self._is_node(name):
            is_kept = codes[:, 0] != labels.index(name)
            self.notes.append(f"line {lines[is_kept.argmin()]} repeats the header, and was skipped")
        nodes = find_nodes(
            self.network, labels, codes[is_kept], lines[is_kept], self.notes, is_strict
        )
        nodes = nodes[codes[:, 0]]
        is_kept &= nodes >= 0
        if not is_kept.all():
            columns = [column.filter(wrap(is_kept)) for column in columns]
        is_alias = np.array([self.network.spelling(it) in self.network.aliases for it in labels])
        return NodeRows(nodes[is_kept], is_alias[codes[is_kept, 0]], lines[is_kept], columns)

    def numbers(self, cells: Cells, lines: Indices) -> Vector:
        """Convert a column to floats. 5% is 0.05."""
        scale: Vector | float = 1.0
        if cells.type == TEXT and (is_share := unwrap(pc.match_substring(cells, "%"))).any():
            cells = pc.replace_substring_regex(pc.utf8_trim_whitespace(cells), _PERCENT, "")
            scale = np.where(is_share, 100.0, 1.0)
        return super().numbers(cells, lines) / scale


def _holds_figures(column: SampledColumn) -> bool:
    """Tell whether most cells are numbers, perhaps with a sign such as % or $."""
    figures = sum(is_number(it.strip("%$€£ \u202f")) for it in column.labels)
    return 2 * figures >= len(column.labels) and bool(figures or column.values)


def find_nodes(
    network: Network,
    labels: list[str],
    codes: Indices,
    lines: Indices,
    notes: list[str],
    is_strict: bool = False,
    is_rule: bool = False,
) -> Indices:
    """Return the position of each label that the rows of `codes` use, or −1 if it is no node.

    A table may list nodes that the network lacks, as a list of all airports does, unless so few
    match that it seems to be about another network. A table that `is_rule` may not nearly match
    a node, since a skipped row would allow what it was meant to prevent.
    """
    used = np.flatnonzero(np.bincount(codes.ravel()))
    nodes = np.full(len(labels), -1, np.int32)
    nodes[used] = [
        -1 if (it := network.find(labels[code])) is None else it for code in used.tolist()
    ]
    is_skipped = (nodes[codes] < 0).any(axis=1)
    if not is_skipped.any():
        return nodes
    unknown = [labels[code] for code in used[nodes[used] < 0].tolist()]
    miss = near_miss(unknown, network)
    if miss and is_rule:
        line = lines[(codes == labels.index(miss.label)).any(axis=1).argmax()]
        raise InputError(f"line {line}: {miss.phrase}; correct the row, or delete it")
    hint = f"; {miss.phrase}" if miss else ""
    if is_strict:
        try:
            network.index(unknown[0])
        except InputError as error:
            raise InputError(
                f"line {lines[is_skipped.argmax()]}: " + message_of(error) + hint
            ) from None
    known = used.size - len(unknown)
    if 5 * known <= used.size and 2 * known < network.size:
        hint = hint or f", and the network has {network.names(range(network.size)[:3])}"
        raise InputError(
            f"only {known:,} of its {used.size:,} nodes are in the network: "
            f"it has {unknown[0]!r}{hint}"
        )
    if is_skipped.all():
        raise InputError(
            f"each row has a node that the network lacks, such as {unknown[0]!r}{hint}"
        )
    cause = f"{counted(len(unknown), 'node', 'is/are')} not in the network, such as {unknown[0]!r}"
    skipped = counted(is_skipped.sum(), "row", "was/were")
    notes.append(SkippedRows(f"{cause}, so {skipped} skipped{hint}"))
    return nodes
