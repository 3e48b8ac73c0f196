"""The goals, and the nodes and groups, that the flags of `relink` and `reach` name."""

from argparse import Namespace
from collections.abc import Callable, Hashable, Mapping, Sequence
from fnmatch import fnmatchcase
from itertools import product, repeat
from pathlib import Path
from shlex import quote
from typing import Any

from .. import goals
from ..errors import InputError
from ..files import lists
from ..network.edges import nearest
from ..network.network import Network
from ..support.addresses import without_passwords
from ..support.messages import message_of
from .options import read_side

_GROUP, _FILE, _MATCH, _EACH = "group:", "file:", "match:", "each:"
# A message names this many groups.
_GROUPS_SHOWN = 8
_TIMES = ("x", "X", "×")
_LEVELS = {"--at-least": goals.at_least, "--at-most": goals.at_most, "--exactly": goals.exactly}
_RANKS: dict[str, Any] = {"--top": goals.top, "--outside-top": goals.outside_top}
_OBJECTIVES = {"--maximize": goals.maximize, "--minimize": goals.minimize, "--lift": goals.lift}
_FORMS = {
    **dict.fromkeys(_LEVELS, "a node, '=' and a score or a multiple, such as hub=0.02 or hub=1.5x"),
    **dict.fromkeys(_RANKS, "a node, '=' and a whole number, such as hub=10"),
    "--cap": "a number, such as 0.02",
    "--floor": "a multiple of today's scores, such as 0.9x",
}


def check_goals_given(args: Namespace) -> None:
    """Refuse a command whose goals cannot be right, before any file is read."""
    flags = {flag for flag, _ in args.goals}
    if not flags and args.run != "compare":
        more = ", --cap, --lift, --maximize or --minimize" if args.run == "relink" else " or --cap"
        raise InputError(
            "give a goal, with --at-least, --at-most, --exactly, --above, --top, "
            f"--outside-top{more}"
        )
    if args.run == "reach" and (asked := flags & set(_OBJECTIVES)):
        raise InputError(
            f"{min(asked)} needs a limit on the number of edits, which only the command 'relink' "
            "has; with 'reach', ask for a score with --at-least or --at-most"
        )
    if args.margin is not None and not flags & {*_RANKS, "--above"}:
        raise InputError("--margin applies to --top, --outside-top and --above, and none is given")


def lift_words(args: Namespace) -> list[str]:
    """The WHO of each goal on a level or a rank, as --lift takes it."""
    named = (words[0].rsplit("=", 1)[0] for flag, words in args.goals if flag in _LEVELS | _RANKS)
    return list(dict.fromkeys(who.strip().removeprefix(_EACH) for who in named))


def _with_one_lift(wanted: list[goals.Goal]) -> list[goals.Goal]:
    """Join repeated lifts into one. A node that is named twice has its higher priority."""
    lifts = [goal for goal in wanted if goal.kind == "lift"]
    if len(lifts) < 2:
        return wanted
    priorities: dict[Hashable, float] = {}
    for who in (goal.who for goal in lifts):
        group = who if isinstance(who, goals.Group) else goals.Group((who,))
        for node, weight in zip(group.nodes, group.weights or repeat(1.0), strict=False):
            priorities[node] = max(weight, priorities.get(node, 0))
    return [goals.lift(priorities), *(goal for goal in wanted if goal.kind != "lift")]


class NodeNames:
    """Reads the flags that name nodes of a network, or groups of them."""

    def __init__(self, args: Namespace, network: Network) -> None:
        self._args, self._network = args, network
        self._groups: Mapping[str, Sequence[Hashable]] = {}
        # Several flags may name one file, and a pipe can be read only once.
        self._files: dict[tuple[str, object], lists.NodeList] = {}
        if args.groups:
            self._groups = read_side(lists.read_groups, args.groups, network, args)
        elif args.group_by:
            self._groups = lists.groups_by_attribute(network, args.group_by)

    def wanted(self) -> list[goals.Goal]:
        """The goals in the order given. An error names the flag."""
        wanted: list[goals.Goal] = []
        for flag, given in self._args.goals:
            words = list(map(without_passwords, given))
            try:
                wanted += self._goals(flag, words)
            except InputError as error:
                raise InputError(f"{flag} {' '.join(words)}: " + message_of(error)) from None
            except ValueError:
                raise InputError(f"{flag} {' '.join(words)}: write {_FORMS[flag]}") from None
        return _with_one_lift(wanted)

    def node(self, flag: str, word: str) -> Hashable:
        """The label of the one node that a flag names."""
        try:
            return self._network.label(self._network.index(word))
        except InputError as error:
            raise InputError(f"{flag} {without_passwords(word)}: " + message_of(error)) from None

    def nodes(self, flag: str, words: list[str] | None) -> list[Hashable] | None:
        """The labels of all the nodes that a repeated flag names, or None if it was not given."""
        labels: list[Hashable] = []
        for word in map(without_passwords, words or ()):
            try:
                labels += self._members(self._after(_EACH, word) or word)
            except InputError as error:
                raise InputError(f"{flag} {word}: " + message_of(error)) from None
        return labels if words else None

    def _goals(self, flag: str, words: list[str]) -> list[goals.Goal]:
        lead = {} if self._args.margin is None else {"margin": self._args.margin}
        if flag == "--above":
            pairs = list(product(self._each(words[0]), self._each(words[1])))
            # A node that is to outrank each member of its own group need not outrank itself.
            pairs = [(a, b) for a, b in pairs if a != b] or pairs
            return [goals.above(a, b, **lead) for a, b in pairs]
        if flag == "--cap":
            return [goals.cap(float(words[0]))]
        if flag == "--floor":
            # A bare number would read as a score, which a floor does not take.
            return [goals.floor(times=float(words[0][:-1] if words[0].endswith(_TIMES) else ""))]
        if flag in _OBJECTIVES:
            return [_OBJECTIVES[flag](who) for who in self._each(words[0])]
        # A label may hold '=', and a number may not.
        name, number = (part.strip() for part in words[0].rsplit("=", 1))
        if flag in _RANKS:
            k = int(number)
            return [_RANKS[flag](who, k, **lead) for who in self._each(name)]
        if number.endswith(_TIMES):
            times = float(number[:-1])
            return [_LEVELS[flag](who, times=times) for who in self._each(name)]
        score = float(number)
        return [_LEVELS[flag](who, score) for who in self._each(name)]

    def _after(self, prefix: str, text: str) -> str | None:
        """What follows the prefix, unless the text lacks it or is a node's own name."""
        if text.startswith(prefix) and self._network.find(text) is None:
            return text.removeprefix(prefix)
        return None

    def _each(self, text: str) -> Sequence[Hashable]:
        """The subject of each goal that WHO asks for: the members after each:, or else itself."""
        if members := self._after(_EACH, text):
            return self._members(members)
        return [self._who(text, lists.read_priorities)]

    def _members(self, text: str) -> Sequence[Hashable]:
        who = self._who(text, lists.read_nodes)
        return who.nodes if isinstance(who, goals.Group) else [who]

    def _who(self, text: str, reader: Callable[..., tuple[lists.NodeList, list[str]]]) -> Hashable:
        """The node or the group that WHO names. `reader` reads a file, with or without weights."""
        if path := self._after(_FILE, text):
            if (path, reader) not in self._files:
                self._files[path, reader] = read_side(reader, path, self._network, self._args)
            listed = self._files[path, reader]
            return goals.Group(nodes=listed.nodes, name=Path(path).name, weights=listed.weights)
        if pattern := self._after(_MATCH, text):
            return goals.Group(nodes=self._matching(pattern), name=text)
        return self._node_or_group(text)

    def _matching(self, pattern: str) -> tuple[Hashable, ...]:
        labels = list(map(str, self._network.labels or ()))
        if found := tuple(label for label in labels if fnmatchcase(label, pattern)):
            return found
        wider = f"*{pattern.strip('*')}*"
        if any(fnmatchcase(label, wider) for label in labels):
            raise InputError(
                f"no whole label matches {pattern!r}; did you mean {quote(_MATCH + wider)}?"
            )
        examples = self._network.names(range(self._network.size)[:3])
        raise InputError(f"no label matches {pattern!r}; the network has the {examples}")

    def _node_or_group(self, text: str) -> Hashable:
        """The group of that name if there is one, or else the node, whose label may begin alike."""
        name, groups = lists.group_spelling(text.removeprefix(_GROUP)), self._groups
        if text.startswith(_GROUP) and name in groups:
            return goals.Group(tuple(groups[name]), name)
        try:
            return self._network.label(self._network.index(text))
        except InputError:
            if name in groups:
                hint = f"for the group, write {_GROUP}{text}"
                raise InputError(f"unknown node {text!r}; {hint}") from None
            if not text.startswith(_GROUP):
                raise
        if not groups:
            raise InputError(
                "a group needs --groups FILE, a table of nodes and their groups, or --group-by NAME"
            )
        if (similar := nearest(name, list(groups))) is not None:
            raise InputError(f"unknown group {name!r}; did you mean {similar!r}?")
        known = ", ".join(map(repr, list(groups)[:_GROUPS_SHOWN]))
        more = ", …" if len(groups) > _GROUPS_SHOWN else ""
        raise InputError(f"unknown group {name!r}; the groups are {known}{more}")
