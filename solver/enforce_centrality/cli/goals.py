"""The goals that the flags of `reach` ask for."""

from argparse import Namespace
from collections.abc import Hashable, Mapping, Sequence

from .. import goals
from ..errors import InputError
from ..files import lists
from ..network.edges import nearest
from ..network.network import Network
from .options import read_side

_GROUP = "group:"
_GROUPS_SHOWN = 8
_LEVELS = {"--at-least": goals.at_least, "--at-most": goals.at_most, "--exactly": goals.exactly}
_RANKS = {"--top": goals.top, "--outside-top": goals.outside_top}
_FORMS = {
    **dict.fromkeys(_LEVELS, "a node, '=' and a score or a multiple, such as hub=0.02 or hub=1.5x"),
    **dict.fromkeys(_RANKS, "a node, '=' and a whole number, such as hub=10"),
    "--cap": "a number, such as 0.02",
}

Groups = Mapping[str, Sequence[Hashable]]


def check_any(args: Namespace) -> None:
    """Refuse a command with no goal, before any file is read."""
    if not args.goals:
        raise InputError(
            "give a goal, with --at-least, --at-most, --exactly, --above, --top, --outside-top "
            "or --cap"
        )


def read_goals(args: Namespace, network: Network) -> list[goals.Goal]:
    """The goals in the order given. An error names the flag."""
    groups = read_side(lists.read_groups, args.groups, network, args) if args.groups else {}
    wanted = []
    for flag, words in args.goals:
        try:
            wanted.append(_goal(flag, words, network, groups))
        except InputError as error:
            raise InputError(f"{flag} {' '.join(words)}: {error}") from None
        except ValueError:
            raise InputError(f"{flag} {' '.join(words)}: write {_FORMS[flag]}") from None
    return wanted


def _goal(flag: str, words: list[str], network: Network, groups: Groups) -> goals.Goal:
    if flag == "--above":
        return goals.above(*(_who(word, network, groups) for word in words))
    if flag == "--cap":
        return goals.cap(float(words[0]))
    # A label may hold '=', and a number may not.
    name, number = (part.strip() for part in words[0].rsplit("=", 1))
    if flag in _RANKS:
        k = int(number)
        return _RANKS[flag](_who(name, network, groups), k)
    if number.endswith(("x", "X", "×")):
        times = float(number[:-1])
        return _LEVELS[flag](_who(name, network, groups), times=times)
    score = float(number)
    return _LEVELS[flag](_who(name, network, groups), score)


def _who(text: str, network: Network, groups: Groups) -> Hashable:
    """A group of that name comes first, then a node, whose label may also start with group:."""
    name = text.removeprefix(_GROUP)
    if name != text and name in groups:
        return goals.Group(tuple(groups[name]), name)
    try:
        return network.label(network.index(text))
    except InputError:
        if text in groups:
            raise InputError(
                f"unknown node {text!r}; for the group, write {_GROUP}{text}"
            ) from None
        if name == text:
            raise
    if not groups:
        raise InputError("a group needs --groups FILE, a table of nodes and their groups")
    if (similar := nearest(name, list(groups))) is not None:
        raise InputError(f"unknown group {name!r}; did you mean {similar!r}?")
    known = ", ".join(map(repr, list(groups)[:_GROUPS_SHOWN])) + ", …" * (
        len(groups) > _GROUPS_SHOWN
    )
    raise InputError(f"unknown group {name!r}; the groups are {known}")
