"""Keeping only the edges that meet the conditions of the option `where`."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...errors import InputError
from ...network.edges import id_spelling
from ...support.arrays import Mask
from ...support.messages import option
from ...support.wording import counted
from ..options import ReadOptions
from .cells import shown
from .labels import Coded


def matching(values: Sequence[str], name: str, wanted: list[str]) -> Mask:
    """Mark the values that are wanted, whatever their case or the spelling of a number."""
    spelt = [id_spelling(value).casefold() for value in values]
    keys = {id_spelling(value).casefold(): value for value in wanted}
    for key in keys.keys() - set(spelt):
        has = shown(list(dict.fromkeys(values)))
        raise InputError(f"no edge has {keys[key]!r} as its {name!r}; the values are {has}")
    return np.array([value in keys for value in spelt], bool)


def kept_by_where(
    columns: Iterable[Coded], options: ReadOptions, what: str, notes: list[str]
) -> Mask:
    """Mark the rows or edges that meet every condition, given a column for each."""
    pairs = zip(columns, options.where.items(), strict=True)
    kept = np.all([matching(values, *it)[codes.ravel()] for (values, codes), it in pairs], axis=0)
    if not kept.any():
        raise InputError(f"no {what} meets all the conditions of " + option("where"))
    notes.append(
        option("where") + f" kept {np.count_nonzero(kept):,} of {counted(kept.size, what)}"
    )
    return kept
