"""One module for each format, named as `source.detect_format` names it.

Each has a function `read`, which returns an `EdgeList` or a table's `Grid`, and a function `write`
for the changed network. Only delimited text is written elsewhere, in `writing`. A module is
imported only when a file needs it.

The other modules serve several formats: `comments`, `graph`, `markup` and `revised`.
"""

from importlib import import_module
from types import ModuleType


def module(kind: str) -> ModuleType:
    """Return the module that reads and writes this format."""
    return import_module(f".{kind}", __name__)
