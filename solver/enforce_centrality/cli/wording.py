"""The library's suggestions, worded as flags and commands."""

import shlex
from collections.abc import Callable, Mapping
from typing import Any

from ..support.messages import Message, Suggestion, parts_of

# A flag is its keyword with hyphens, except for these.
_RENAMED = {"sources": "--from", "targets": "--to", "pattern": "--editable"}


def flag_of(keyword: str) -> str:
    """Return the flag that gives a keyword of the library."""
    return _RENAMED.get(keyword, f"--{keyword.replace('_', '-')}")


def words_of(keyword: str, value: Any) -> list[str]:
    """Return the words of a command line that give the keyword this value."""
    flag = flag_of(keyword)
    if keyword == "weight" and value is None:
        return ["--unweighted"]
    if keyword == "directed" and value is False:
        return ["--undirected"]
    if value is ... or value is True:
        return [flag]
    if value is False:
        return [flag_of(f"no_{keyword}")]
    if isinstance(value, Mapping):
        listed = {key: it if isinstance(it, list) else [it] for key, it in value.items()}
        conditions = (f"{key}={it}" for key in listed for it in listed[key])
        return [word for condition in conditions for word in words_of(keyword, condition)]
    if isinstance(value, tuple):
        return [flag, *map(_word, value)]
    word = ",".join(map(_word, value)) if isinstance(value, list) else _word(value)
    return [f"{flag}={word}"] if word.startswith("-") else [flag, word]


def flags_of(options: Mapping[str, Any]) -> list[str]:
    """Return the words of a command line that give all of these options."""
    return [word for keyword, value in options.items() for word in words_of(keyword, value)]


def worded(text: str, **calls: Callable[[Suggestion], str]) -> str:
    """Word the options in a text as flags. `calls` word the suggestions of other kinds."""
    parts: list[str | Suggestion] = []
    for part in parts_of(text):
        if isinstance(part, Suggestion) and part.kind == "option":
            parts.append(shlex.join(flags_of(part.options)))
        elif isinstance(part, Suggestion) and part.kind in calls:
            parts.append(calls[part.kind](part))
        else:
            parts.append(part)
    return Message(*parts)


def _word(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)
