"""SNAP's edge lists, and others like them, with a comment that says whether they are directed."""

import re

_UNDIRECTED = re.compile(
    r"\s*(?:[#%]+|//)\s*undirected(?:\s*$|\s*,|\s+(?:graph|network|(?:un)?weighted)\b)", re.I
)


def is_undirected(comments: list[str]) -> bool:
    """Whether a comment above the table starts like "Undirected graph"."""
    return any(map(_UNDIRECTED.match, comments))


def banner(is_directed: bool) -> str:
    """The comment above a file that we write."""
    return f"# {'Directed' if is_directed else 'Undirected'} graph\n"
