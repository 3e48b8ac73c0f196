"""Where a result came from, told without what is private: passwords and absolute paths.

A folder is meant to be handed on. So an address loses its password, and an absolute path loses its
folders. A relative path stays as it was typed.
"""

import re
import shlex
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ..network.network import Network
from ..support.addresses import without_passwords

# A word of a command that holds an absolute path. Its name may go on with :COLUMN or =VALUE.
_PATH = re.compile(
    r"""
    (?:--[\w-]+=)? (?:each:)? (?P<mark>file:|@)?
    (?P<folders> (?= / | \\\\ | [A-Za-z]:[/\\] ) (?:(?!\.\w+:).)* [/\\] )
    (?P<name> [^/\\] [^:=]* )
    """,
    re.VERBOSE | re.DOTALL,
)
# The flags that name nodes, each with its number of words. A path in them follows `file:` or `@`.
_NODE_FLAGS = {
    **dict.fromkeys(("--at-least", "--at-most", "--exactly", "--top", "--outside-top"), 1),
    **dict.fromkeys(("--maximize", "--minimize", "--lift", "--set", "--scale"), 1),
    **dict.fromkeys(("--from", "--to", "--reachable-from"), 1),
    **dict.fromkeys(("--above", "--swap"), 2),
}


class Provenance(NamedTuple):
    """Where a result came from: the network's file, what was read from it, and the command.

    `reading` has the options under which the file was read, and `skipped` has sentences on the rows
    of side tables that were left out.
    """

    file: str | None = None
    read_as: str | None = None
    command: str | None = None
    reading: dict[str, Any] | None = None
    skipped: tuple[str, ...] = ()

    def of(self, network: Network) -> "Provenance":
        """The same, with the file that the network was read from, if there is one."""
        if network.format is None:
            return self
        read = network.format
        return self._replace(file=read.name, read_as=read.summary, reading=read.reading)

    def public(self) -> "Provenance":
        """The same, as a folder may hold it."""
        clean = self.cleaner()
        cleaned = Provenance(*(with_texts(clean, field) for field in self))
        if not self.command:
            return cleaned
        return cleaned._replace(command=shlex.join(map(clean, shlex.split(self.command))))

    def cleaner(self) -> Callable[[str], str]:
        """A function that removes from a text all passwords, and the folders of the files named."""
        words = [self.file or "", *shlex.split(self.command or "")]
        names = {path["folders"] + path["name"]: path["name"] for path in _paths(words)}
        longest_first = sorted(names, key=len, reverse=True)

        def clean(text: str) -> str:
            for path in longest_first:
                whole = rf"(?<![\w./]){re.escape(path)}(?![\w/])"
                text = re.sub(whole, lambda found: names[found[0]], text)
            return without_passwords(text)

        return clean


def with_texts(change: Callable[[str], str], value: Any) -> Any:
    """A value such as JSON can hold, with each text in it changed."""
    if isinstance(value, str):
        return change(value)
    if isinstance(value, dict):
        return {with_texts(change, key): with_texts(change, it) for key, it in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(with_texts(change, item) for item in value)
    return value


def _paths(words: list[str]) -> Iterator[re.Match[str]]:
    """The absolute paths among the words. A node such as /blog/post only looks like one."""
    nodes_to_come = 0
    for word in words:
        path = _PATH.match(word)
        is_node = nodes_to_come or word.partition("=")[0] in _NODE_FLAGS
        if path and (path["mark"] or not is_node):
            yield path
        nodes_to_come = _NODE_FLAGS.get(word, max(nodes_to_come - 1, 0))
