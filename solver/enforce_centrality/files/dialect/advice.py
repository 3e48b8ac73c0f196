"""The questions that a table leaves open, each with every flag that may answer it."""

from collections.abc import Iterable, Sequence
from shlex import quote

from ...errors import InputError
from ..grid import shown
from .header import Header


def either(flags: Iterable[str]) -> str:
    """For example "a, b or c"."""
    *others, last = flags
    return f"{', '.join(others)} or {last}" if others else last


def title(header: Header, at: int) -> str:
    """A column as messages show it."""
    name = header.names[at] if at < len(header.names) else ""
    return f"the column {name!r}" if name else f"column {at + 1}"


def columns_flag(header: Header, places: Sequence[int]) -> str:
    """The flag that takes these columns."""
    return f"--columns {quote(','.join(_handles(header, places)))}"


def which_weight(
    header: Header, ends: Sequence[int], numeric: list[int], times: list[int]
) -> InputError:
    """The question whether a numeric column is the weight. No flag is offered for times."""
    likely = [at for at in numeric if at not in times]
    facts = [f"{title(header, at)} seems to hold times" for at in times]
    advice = f"for no weights give --unweighted or {columns_flag(header, ends)}"
    if likely:
        which = title(header, likely[0]) if len(likely) == 1 else f"any of {len(likely)} columns"
        facts.append(f"{which} may be the weight")
        advice += f"; or else name the weight: {either(_weight_flags(header, likely))}"
    else:
        advice += "; if it is the weight after all, add it there as the third column"
    return InputError(f"line {header.line}: {', and '.join(facts)}; {advice}")


def which_columns(header: Header, why: str, readings: Iterable[Sequence[int]] = ()) -> InputError:
    """The question which columns hold the edges."""
    flags = [columns_flag(header, places) for places in readings]
    advice = (
        f"say which: {either(flags)}"
        if flags
        else "name the source, the target and any weight, by heading or by number: --columns"
    )
    return InputError(f"line {header.line}: {why}; {advice}")


def no_column(header: Header, name: str, numeric: list[int]) -> InputError:
    """The error for a weight by a name that no column has."""
    flags = _weight_flags(header, numeric)
    has = f"the header is {shown(header.names)}" if header.names else "the table has no header"
    return InputError(
        f"no column is called {name!r}: {has}; give {either([*flags, '--unweighted'])}"
    )


def _weight_flags(header: Header, places: list[int]) -> list[str]:
    return [f"--weight {quote(_handles(header, [at])[0])}" for at in places]


def _handles(header: Header, places: Sequence[int]) -> list[str]:
    """The columns by name if the names are fit for a flag, and else by number."""
    known = [name.casefold() for name in header.names]
    names = [header.names[at] if at < len(known) else "" for at in places]
    is_fit = all(
        name[:1] not in ("", "-")
        and "," not in name
        and not name.isdecimal()
        and known.count(name.casefold()) == 1
        for name in names
    )
    return names if is_fit else [str(at + 1) for at in places]
