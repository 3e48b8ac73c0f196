"""The flags that say which whole links may be edited, as the library's keywords."""

from argparse import Namespace
from typing import Any

from ..api.option_files import with_files_read
from ..centrality.measures import Measure
from ..errors import InputError
from ..goals import Goal
from ..network.network import Network
from ..options.fields import Kind, option_fields
from ..options.links import LinkOptions
from .naming import NodeNames
from .options import read_side
from .wording import flag_of


def plan_options(
    args: Namespace, network: Network, measure: Measure, names: NodeNames, wanted: list[Goal]
) -> dict[str, Any]:
    """The keywords of a plan for these goals, with the nodes found and the files read."""
    if args.min_similarity is not None and not args.similar:
        raise InputError("--min-similarity needs --similar FILE, a table of the nodes' vectors")
    given = dict(vars(args))
    for name, field in option_fields(LinkOptions).items():
        if field.kind is Kind.NODES and given.get(name) is not None:
            given[name] = names.nodes(flag_of(name), given[name])
        elif field.kind is Kind.NODE and given.get(name) is not None:
            given[name] = names.node(flag_of(name), given[name])
    return with_files_read(
        network, measure, wanted, given, lambda reader, path: read_side(reader, path, network, args)
    )
