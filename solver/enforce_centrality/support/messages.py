"""Messages that carry their suggestions as data.

The library never spells a flag. An error or a note that names an option is a `Message`: a string
that is worded for a Python caller, and that keeps its parts, so that the command can word them as
its flags. Messages are put together with ``+``. An f-string keeps only the wording for Python.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, NamedTuple


class Suggestion(NamedTuple):
    """A part of a message that each interface words in its own way.

    Under the kind "option", `options` has one keyword. The other kinds stand for a whole call:
    "retry" is the same one with these options added, "reach" asks for a target's scores as goals,
    and "lift" asks to lift the nodes of the goals as far as a budget goes, which it may give.
    """

    kind: Literal["option", "retry", "reach", "lift"]
    options: Mapping[str, Any]
    in_python: str


class Message(str):
    """A text with suggestions in it.

    Examples
    --------
    >>> message = "say which: " + option("header", True) + " or " + option("header", False)
    >>> message
    'say which: header=True or header=False'
    >>> [dict(part.options) for part in message.parts if isinstance(part, Suggestion)]
    [{'header': True}, {'header': False}]
    """

    parts: tuple[str | Suggestion, ...]

    def __new__(cls, *pieces: str | Suggestion) -> "Message":
        parts = tuple(part for piece in pieces for part in parts_of(piece))
        texts = (part.in_python if isinstance(part, Suggestion) else part for part in parts)
        message = super().__new__(cls, "".join(texts))
        message.parts = parts
        return message

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)


def option(name: str, value: Any = ...) -> Message:
    """Name a keyword of a public function, perhaps with the value to give it."""
    in_python = f"{name}=" if value is ... else f"{name}={value!r}"
    return Message(Suggestion("option", {name: value}, in_python))


def retry(**options: Any) -> Message:
    """Suggest the same call with these options added. The suggestion begins with its verb."""
    keywords = " and ".join(option(name, value) for name, value in options.items())
    return Message(Suggestion("retry", options, f"give {keywords}"))


def parts_of(text: str | Suggestion) -> tuple[str | Suggestion, ...]:
    """Return the plain texts and the suggestions that a text is made of."""
    return text.parts if isinstance(text, Message) else (text,)


def message_of(error: BaseException) -> str:
    """Return an error's message. Unlike `str`, it keeps the suggestions."""
    is_message = bool(error.args) and isinstance(error.args[0], Message)
    return error.args[0] if is_message else str(error)


def joined(separator: str, texts: Iterable[str]) -> str:
    """Join texts. Unlike `str.join`, it keeps their suggestions."""
    texts = list(texts)
    if not any(isinstance(text, Message) for text in texts):
        return separator.join(texts)
    return Message(*[piece for text in texts for piece in (separator, text)][1:])


def rewritten(text: str, change: Callable[[str], str]) -> str:
    """Apply a change, such as escaping, to all the words of a text, and keep its suggestions."""
    if not isinstance(text, Message):
        return change(text)
    parts: list[str | Suggestion] = []
    for part in text.parts:
        if isinstance(part, Suggestion):
            parts.append(part._replace(in_python=change(part.in_python)))
        else:
            parts.append(change(part))
    return Message(*parts)
