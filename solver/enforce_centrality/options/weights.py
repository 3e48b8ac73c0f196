"""The options of a change of weights, which targets and goals share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from .fields import Kind, option_field

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from ..support.arrays import Indices

# A target takes only these.
TARGET_OPTIONS = "symmetric", "pattern", "cost", "bounds"


@dataclass(frozen=True, eq=False)
class WeightOptions:
    """Which weights may change, how far, and at what cost.

    The annotations give the checked form. Nodes are sorted positions, and a matrix stores a one or
    the cost for each pair that was listed.
    """

    symmetric: bool = option_field(
        Kind.SWITCH,
        "Both directions of an edge change together, so that an undirected network stays so.",
        default=False,
    )
    pattern: csr_array | None = option_field(
        Kind.PAIRS,
        "The only pairs whose weights may change; by default, the edges.",
        "A listed pair that is not an edge may become one.",
    )
    cost: Literal["relative"] | csr_array | None = option_field(
        Kind.WEIGHT_COSTS,
        "The positive cost c of changing each pair, which is 1 for a pair that is not listed.",
        '"relative" is 1/weight, so that a change counts as a fraction of the weight.',
    )
    bounds: tuple[float, float] | None = option_field(
        Kind.FACTORS,
        "The factors by which a weight may fall and rise, such as 0.5 and 2, or 1 and inf.",
        "They need 0 ≤ low ≤ 1 ≤ high, and are 0 and ∞ by default. A new edge has no upper bound.",
    )
    sources: Indices | None = option_field(
        Kind.NODES,
        "The only nodes whose out-edges may change.",
        "In a symmetric change, an edge may change if either end is listed.",
    )
