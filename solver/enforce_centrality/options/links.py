"""The options of a plan of whole links."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from .fields import Kind, option_field, options_of_kind

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from ..support.arrays import Indices


@dataclass(frozen=True, eq=False)
class LinkOptions:
    """Which whole links a plan may edit, and how many.

    The annotations give the checked form. Nodes are sorted positions, a matrix stores a one or the
    cost for each pair that was listed, and `start` has a row for each step.
    """

    edits: tuple[str, ...] = option_field(
        Kind.EDIT_KINDS,
        "The kinds of edit that are allowed.",
        "To rewire is to give a link another target; it is one edit, and the weight stays. A link "
        "is added only where there is none, never from a node to itself, and weighs as the median "
        "edge does. A removal takes the whole link.",
        default=("add",),
    )
    sources: Indices | None = option_field(
        Kind.NODES,
        "The only nodes whose links may change.",
        sentence="Only the links {side} {} may change.",
    )
    targets: Indices | None = option_field(
        Kind.NODES,
        "The only nodes that a new or rewired link may go to.",
        sentence="New links may go only to {}.",
    )
    pattern: csr_array | None = option_field(
        Kind.PAIRS,
        "The only pairs that may gain or lose a link.",
        "`similar_pairs` gives such a list. The other columns of a frame are carried into the "
        "plan's table.",
        sentence="Only {} may gain or lose a link.",
        noun="listed pair",
    )
    keep: csr_array | None = option_field(
        Kind.PAIRS,
        "Links that must not be removed or rewired.",
        sentence="The plan keeps {}.",
        noun="listed link",
    )
    forbid: csr_array | None = option_field(
        Kind.PAIRS,
        "Pairs that must not gain a link.",
        sentence="No link may be added at {}.",
        noun="listed pair",
    )
    start: Indices | None = option_field(
        Kind.EDITS,
        "Edits that are decided, such as the rows of a plan.csv.",
        'Each may also be ``("add", source, target)``, ``("remove", source, target)``, '
        '``("rewire", source, old, new)``, or one of a result\'s `edits`. The plan begins with '
        "them, they count toward its limits, and the bound is for plans that have them.",
        sentence="It begins with {}.",
        noun="given edit",
    )
    cost: csr_array | None = option_field(
        Kind.EDIT_COSTS,
        "The positive cost of editing each pair, which is 1 for a pair that is not listed.",
        "A rewiring costs what its new pair does. A cheap plan is then sought, not a short one.",
        sentence="An edit costs 1, except at {}.",
        noun="listed pair",
    )
    budget: float | None = option_field(
        Kind.NUMBER, "The most edits in all or, if they have costs, the most that they may cost."
    )
    per_node: int | None = option_field(
        Kind.COUNT,
        "The most edits at one source.",
        sentence="One source gets at most {}.",
        noun="edit",
    )
    per_target: int | None = option_field(
        Kind.COUNT,
        "The most new or rewired links into one node.",
        sentence="One target gets at most {}.",
        noun="new link",
    )
    reachable_from: int | None = option_field(
        Kind.NODE,
        "Whatever can be reached from this node today stays reachable.",
        sentence="Whatever can be reached from {} stays reachable.",
    )
    unit: float | None = option_field(
        Kind.NUMBER,
        "For counts, such as flights: each edit adds, takes away or moves this weight.",
        "A pair may then be edited again.",
    )
    symmetric: bool = option_field(
        Kind.SWITCH,
        "Each edit covers both directions of an undirected link, and counts once.",
        default=False,
        sentence="Each edit covers both directions.",
    )


# The options that say which pairs may gain a link. `explain` takes these too.
CANDIDATE_OPTIONS = "sources", "targets", "pattern", "forbid", "symmetric"
# The options that name nodes, and those that the command and the workflow read from files.
NODE_OPTIONS = options_of_kind(LinkOptions, Kind.NODE, Kind.NODES)
TABLE_OPTIONS = options_of_kind(LinkOptions, Kind.PAIRS, Kind.EDIT_COSTS, Kind.EDITS)
