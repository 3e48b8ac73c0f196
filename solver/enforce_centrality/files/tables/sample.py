"""The headings and the first rows of a table, and the questions that they leave open."""

import re
from collections.abc import Iterable, Sequence
from shlex import quote
from typing import Any

import numpy as np

from ...errors import InputError
from ...support.arrays import Indices, Mask
from ...support.wording import either, first_few
from ..options import ReadOptions
from .cells import shown
from .evidence import DIRECTIONS, WIDEST, SampledColumn, find_name

_FLAGS_SHOWN = 12
_UNUSABLE = re.compile(r"^\d*$|^-|,")


class TableSample:
    """A table's columns as its first rows show them.

    `names` is empty if there is no header. The errors name the `line` and the command's flags; the
    subclass for frames names Python's arguments instead.
    """

    def __init__(self, names: list[str], rows: list[list[str]], width: int, line: int = 0) -> None:
        self.names, self.line = names, line
        self.columns = [
            SampledColumn(name, [row[at] if at < len(row) else "" for row in rows])
            for at, name in enumerate(names or [None] * width)
        ]
        # pandas heads unnamed columns with 0, 1, 2, and only a lone 0 heads counts.
        if "0" in names and "1" in names:
            self.columns[names.index("0")].is_named_weight = False

    def nodes(self, pair: Sequence[int]) -> int:
        """Count the nodes that the first rows have if this pair of columns holds the ends."""
        return len(self.columns[pair[0]].labels | self.columns[pair[1]].labels)

    def overlap(self, pair: Sequence[int]) -> float:
        """Return the Jaccard index of two columns' labels."""
        first, second = (self.columns[at].labels for at in pair)
        return len(first & second) / max(len(first | second), 1)

    def variety(self, pair: Sequence[int]) -> float:
        """Return the number of distinct pairs in two columns, as a fraction of the rows."""
        first, second = (self.columns[at].cells for at in pair)
        return len(set(zip(first, second, strict=True))) / len(first)

    def without_index(self, number: int | None, needed: int) -> list[int]:
        """Return the columns that may hold labels: all but the number and leading row numbers."""
        free = [at for at in range(len(self.columns)) if at != number]
        while len(free) > needed and self.columns[free[0]].is_index(len(self.columns)):
            del free[0]
        return free[:WIDEST]

    def title(self, at: int) -> str:
        """Refer to a column in a sentence."""
        name = self.columns[at].name
        return f"the column {name!r}" if name else f"column {at + 1}"

    def ends_title(self, places: Sequence[int]) -> str:
        """Name the columns of the sources and the targets."""
        return " → ".join(self.columns[at].name or f"column {at + 1}" for at in places)

    def find(self, name: str, advice: str = "") -> int:
        """Return the position of the column with this number, counted from 1, or this heading."""
        name, width = name.strip(), len(self.columns)
        if name.isdecimal() and 1 <= int(name[:9]) <= width:
            return int(name) - 1
        if (found := find_name(self.names, name)) is not None:
            return self.names.index(found)
        if name.isdecimal():
            raise InputError(f"columns are numbered from 1 to {width}, so {name} is none")
        has = f"the header is {shown(self.names)}" if self.names else "the table has no header"
        raise InputError(f"no column is called {name!r}: {has}{advice}")

    def undirected_rows(self, at: int, said: list[str], codes: Indices, lines: Any) -> Mask:
        """Mark the rows that a column of directions calls undirected. `codes` index `said`."""
        meanings = [DIRECTIONS[self.columns[at].heading].get(word.lower()) for word in said]
        if None in meanings:
            row = np.isin(codes, np.flatnonzero([it is None for it in meanings])).argmax()
            word = said[codes[row]].lower()[:80]
            raise self.error(f"{word!r} in {self.title(at)} is no direction", lines[row])
        return np.array(meanings)[codes]

    def error(self, text: str, line: Any = None) -> InputError:
        """Return an error about the table's columns, or about one line."""
        line = self.line if line is None else line
        # The headings of Parquet and JSON Lines stand on no line.
        return InputError(f"line {line}: {text}" if line else text)

    def ask_ends(self, why: str, pairs: Iterable[Sequence[int]], number: int | None) -> InputError:
        """Return the error that offers these ends, each with its weight if only one is possible."""
        numeric = {
            at
            for at, it in enumerate(self.columns)
            if it.kind in ("whole", "fraction") and not (it.is_time or it.is_named_id)
            # A first column in rising order numbers the rows, or is a clock.
            if at or it.values != sorted(it.values)
        }
        numeric = numeric if number is None else {number}
        readings = [(*it, *rest) if len(rest := numeric - {*it}) == 1 else it for it in pairs]
        return self.error(f"{why}; {self.columns_advice(readings)}")

    def columns_advice(self, readings: list[Sequence[int]]) -> str:
        """Say how to choose one of these lists of a source, a target and perhaps a weight."""
        flags = dict.fromkeys(f"--columns {self._argument(places)}" for places in readings)
        return f"say which{':' if len(flags) > 1 else ', as in'} {either(flags)}"

    def weight_flags(self, places: list[int]) -> list[str]:
        """Return the flags that take each of these columns as the weight."""
        return [f"--weight {self._argument([at])}" for at in places]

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

    def ask_column(self, what: str, places: Sequence[int], file: str) -> str:
        """Ask which of these columns of a table about the network is meant."""
        which = shown(self.names) if self.names else "its columns"
        flags = self.column_flags(places, file)
        return f"none of {which} stands out as the {what}; say which: {flags}"

    def column_flags(self, places: Sequence[int], file: str) -> str:
        """Spell FILE:COLUMN for each of these columns."""
        flags = [self._argument([at], f"{file}:") for at in places]
        return either(flags) if len(flags) <= _FLAGS_SHOWN else first_few(flags, _FLAGS_SHOWN)

    def keep_advice(self, at: int, value: str, options: ReadOptions) -> str:
        """Say how to keep only the rows with this value in a column, and each link once."""
        name = self.names[at]
        if options.command:
            flags = f"--where {quote(f'{name}={value}')}{'' if options.simple else ' --simple'}"
            return f"run\n{options.command} {flags}"
        return f"give where={ {name: value}!r} and simple=True (--where, --simple)"

    def _argument(self, places: Sequence[int], prefix: str = "") -> str:
        """Spell columns for a flag: by heading if the headings are usable, and else by number."""
        known = [name.casefold() for name in self.names]
        names = [self.columns[at].name or "" for at in places]
        is_usable = all(
            known.count(it.casefold()) == 1 and not _UNUSABLE.search(it) for it in names
        )
        return quote(prefix + ",".join(names if is_usable else [str(at + 1) for at in places]))
