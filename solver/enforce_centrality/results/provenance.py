"""Where a result came from, told without what is private: passwords and absolute paths.

A folder is meant to be handed on. So an address loses its password, and an absolute path loses its
folders. A relative path stays as it was typed.
"""

import re
import shlex
from collections.abc import Callable
from typing import Any, NamedTuple

from ..network.network import Network
from ..support.addresses import without_passwords

# An absolute path. Its name may go on with :COLUMN or =VALUE.
_PATH = re.compile(
    r"""
    (?= / | \\\\ | [A-Za-z]:[/\\] ) (?:(?!\.\w+:).)* [/\\]
    (?P<name> [^/\\] [^:=]* )
    """,
    re.VERBOSE | re.DOTALL,
)


class Provenance(NamedTuple):
    """Where a result came from: the network's file, what was read from it, and the command.

    `reading` has the options under which the file was read, and `skipped` has sentences on the rows
    of side tables that were left out. `paths` has the command's words that may name files, and is
    not stored.
    """

    file: str | None = None
    read_as: str | None = None
    command: str | None = None
    reading: dict[str, Any] | None = None
    skipped: tuple[str, ...] = ()
    paths: tuple[str, ...] = ()

    def of(self, network: Network) -> "Provenance":
        """The same, with the file that the network was read from, if there is one."""
        if network.format is None:
            return self
        read = network.format
        return self._replace(file=read.name, read_as=read.summary, reading=read.reading)

    def public(self) -> dict[str, Any]:
        """The fields that a folder holds."""
        clean = self.cleaner()
        public = with_texts(clean, self._asdict())
        del public["paths"]
        if self.command:
            public["command"] = shlex.join(map(clean, shlex.split(self.command)))
        return public

    def cleaner(self) -> Callable[[str], str]:
        """A function that removes from a text all passwords, and the folders of the files named."""
        paths = filter(None, map(_PATH.match, [self.file or "", *self.paths]))
        names = {path[0]: path["name"] for path in paths}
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
