"""The command that made a result, and which of its words may be paths that must stay private."""

import re
import shlex
from collections.abc import Sequence

from ..options.links import NODE_OPTIONS
from ..results.provenance import Provenance
from .wording import flag_of

# What may stand before a path in one word.
_BEFORE_PATH = re.compile(r"(?:--[\w-]+=)?(?:each:)?(?P<mark>file:|@)?")
# The flags that name nodes, each with its number of words. A path in them follows `file:` or `@`.
_NODE_FLAGS = {
    **dict.fromkeys(("--at-least", "--at-most", "--exactly", "--top", "--outside-top"), 1),
    **dict.fromkeys(("--maximize", "--minimize", "--lift", "--set", "--scale"), 1),
    **dict.fromkeys(map(flag_of, NODE_OPTIONS), 1),
    **dict.fromkeys(("--above", "--swap"), 2),
}


def provenance_of(argv: Sequence[str], skipped: Sequence[str] = ()) -> Provenance:
    """Return what a result keeps of a command. A node such as /blog/post only looks like a path."""
    paths, nodes_to_come = [], 0
    for word in argv:
        before = _BEFORE_PATH.match(word)
        assert before is not None
        is_node = nodes_to_come or word.partition("=")[0] in _NODE_FLAGS
        if before["mark"] or not is_node:
            paths.append(word[before.end() :])
        nodes_to_come = _NODE_FLAGS.get(word, max(nodes_to_come - 1, 0))
    command = shlex.join(["enforce-centrality", *argv])
    return Provenance(command=command, skipped=tuple(skipped), paths=tuple(paths))
