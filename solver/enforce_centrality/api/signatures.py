"""The parts of the signatures and the docstrings that the public functions share.

A docstring names a part as ``$network``, and `documented` fills it in, so that `help` is complete.
"""

from collections.abc import Callable, Iterable
from functools import wraps
from inspect import Parameter, signature
from textwrap import fill
from typing import Any, cast

from ..options.fields import OptionField, option_fields
from ..support.docstrings import Function, filling_in

_PARTS = {
    "network": """
        network : matrix, graph, data frame or Network
            A square matrix whose entry (i, j) is the weight of the edge i → j, a networkx or igraph
            graph, a pandas data frame of edges, or what `read_network` returns. It is not modified.
        """,
    "weight": """
        weight : hashable or None, default "weight"
            The edge attribute or column that holds the weights. With None, every edge weighs 1.
        """,
    "katz": """
        alpha : float, optional
            The attenuation factor, below 1/ρ(A) for the spectral radius ρ of today's network. The
            default is 1/(2ρ(A)).
        direction : {"out", "in"}, default "out"
            Whether a node scores for the walks that leave it or, as in networkx, that reach it.
        base : array, Series or mapping from label to number, optional
            The positive score b that each node has of its own, before any walk is counted. It is
            networkx's `beta`. It is 1 by default, and at the nodes that a mapping leaves out.
        """,
    "pagerank": """
        alpha : float, default 0.85
            The damping factor, in (0, 1).
        teleport : array, Series or mapping from label to number, optional
            Where the walker jumps to, up to a factor; by default, uniformly. A node that a mapping
            leaves out gets zero. A walker at a node with no out-edge always jumps.
        """,
    "tol": """
        tol : float, default 1e-8
            The largest relative error of a score, and the largest relative duality gap, that the
            certificate accepts.
        """,
}


def documented(
    options: type | None = None, only: Iterable[str] = (), **own_parts: str
) -> Callable[[Function], Function]:
    """Fill in a function's docstring, and make keywords of the fields of a dataclass of options.

    The function takes those as ``**options``, or `only` some of them, and ``$options`` describes
    them. `own_parts` are further parts of the docstring.
    """
    fields = {} if options is None else option_fields(options)
    fields = {name: fields[name] for name in only or fields}
    described = "".join(f"\n{_described(*field)}" for field in fields.items())
    fill_in = filling_in(_PARTS | own_parts | {"options": described})
    if not fields:
        return fill_in
    return lambda function: _with_keywords(fill_in(function), fields)


def _described(name: str, field: OptionField) -> str:
    default = "optional" if field.default is None else f"default {field.default!r}"
    text = fill(
        f"{field.summary} {field.details}", 96, initial_indent="    ", subsequent_indent="    "
    )
    return f"{name} : {field.kind.value}, {default}\n{text}"


def _with_keywords(function: Function, fields: dict[str, OptionField]) -> Function:
    """Show the fields in place of ``**options`` in the signature, and refuse other keywords."""
    *own, _ = signature(function).parameters.values()
    added = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=fields[name].default) for name in fields
    ]
    shown = signature(function).replace(parameters=own + added)

    @wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        if unknown := keywords.keys() - shown.parameters.keys():
            name = function.__name__
            raise TypeError(f"{name}() got an unexpected keyword argument {min(unknown)!r}")
        return function(*arguments, **keywords)

    checked.__signature__ = shown  # type: ignore[attr-defined]
    return cast(Function, checked)
