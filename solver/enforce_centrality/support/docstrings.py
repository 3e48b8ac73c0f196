"""Docstrings that share some of their parts, so that each is complete and none is repeated."""

from collections.abc import Callable, Mapping
from inspect import cleandoc
from string import Template
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


def filling_in(parts: Mapping[str, str]) -> Callable[[Function], Function]:
    """Return a decorator that puts each part where a docstring or a later part has its $name."""
    filled: dict[str, str] = {}
    for name, text in parts.items():
        filled[name] = Template(cleandoc(text).rstrip()).substitute(filled)

    def decorate(function: Function) -> Function:
        function.__doc__ = Template(cleandoc(function.__doc__ or "")).substitute(filled)
        return function

    return decorate
