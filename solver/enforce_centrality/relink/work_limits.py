"""How much work the certificate of a plan does. A plan is stored with these limits.

More work proves more, so a bound can be proven again only under the limits that it was found with.
No limit is a tolerance: whatever their values are, all that is proven under them is true.
"""

from dataclasses import dataclass, field, fields
from typing import Any


def _ranged(default: float, *, most: float, least: float = 0) -> Any:
    # The range keeps a stored plan from asking for hours or for all memory. A default may move
    # freely within it, but the range itself may only grow.
    return field(default=default, metadata={"range": (least, most)})


@dataclass(frozen=True, kw_only=True)
class WorkLimits:
    """The limits by their files. Work counts entries of arrays, and a solve costs the network's."""

    # bounds/separate.py. Each rival of a rank goal costs a solve.
    rival_work: int = _ranged(40_000_000, most=400_000_000)
    # So many rivals are taken one by one however large the network is.
    fewest_rivals: int = _ranged(12, most=120)
    # On a small network, more rivals would take longer than the search.
    most_rivals: int = _ranged(200, most=2000)
    # A rival with a lower score may be harder to pass, so this many more are tried.
    further_rivals: int = _ranged(4, most=40)

    # bounds/gains.py. Up to this many receivers get a column of the inverse, at a solve each.
    solved_receivers: int = _ranged(8, most=64)
    # The gains of this many new links at one node are listed, and later ones count as the last.
    listed_links: int = _ranged(32, least=1, most=128)
    # Each chord lowers the bound on the edits' flow, and costs a pass over all edits.
    chord_steps: int = _ranged(30, most=300)
    # Each step of value iteration narrows the new adjoint's range, and costs a pass over the links.
    range_steps: int = _ranged(6, most=60)
    # Each secant step toward the bound on a share of PageRank costs a bound on a sum.
    secant_steps: int = _ranged(8, most=80)

    # bounds/relaxation.py. It lists the possible edits, so there is no joint bound for more.
    joint_edits: int = _ranged(1_000_000, most=4_000_000)
    # The program is dense, so only so many of the strongest edits are columns of their own.
    own_columns: int = _ranged(20_000, least=1, most=100_000)

    # bounds/tightening.py. The receivers' columns of the inverse are held if they cost no more.
    tightening_work: int = _ranged(40_000_000, most=160_000_000)
    # For plans of k edits, this number over k of the senders are also bounded edit by edit.
    sender_work: int = _ranged(10_000, most=100_000)
    # Such a sender looks at the edits into so many receivers, since few pass on much to it.
    nearest_receivers: int = _ranged(16, most=160)
    # Each step of tightening costs a solve or a pass over the columns.
    tightening_steps: int = _ranged(60, most=600)
    # A step that lowers the flows by less than this share is the last, since later ones gain less.
    least_fall: float = _ranged(0.005, most=1)

    # inverse.py. Each term of the series for the members' rows costs a sparse product.
    series_terms: int = _ranged(12, most=48)
    # A term keeps so many entries for each member on average, so that it stays sparse.
    series_entries: int = _ranged(200, most=800)
    # It drops the entries below this size, which hardly bend the logarithm of a gain.
    series_cutoff: float = _ranged(0.002, most=1)
    # Each node keeps so many members, since every edit is listed with that many.
    members_per_node: int = _ranged(8, least=1, most=16)

    # bounds/policy.py. Policy iteration seldom needs ten rounds, so more mean that it cycles.
    policy_rounds: int = _ranged(100, most=1000)
    # Its table has a row for each source and a column for each of its edits.
    policy_entries: int = _ranged(10_000_000, most=40_000_000)

    # bounds/enumeration.py. The default is about a second's work on the plans.
    enumeration_work: int = _ranged(40_000_000, most=400_000_000)
    # The columns of the inverse and the tables among their nodes come on top of that.
    enumeration_setup_work: int = _ranged(3_000_000, most=30_000_000)
    # With more possible edits than this, they are not even listed.
    enumerated_edits: int = _ranged(300_000, most=3_000_000)
    # Each plan that passes the screen costs a solve.
    rescored_plans: int = _ranged(2000, most=20_000)

    # step_by_step.py. The goals after each step cost a solve, so a long plan is only sampled.
    sampling_work: int = _ranged(50_000_000, most=500_000_000)
    # So many steps are sampled however large the network is, which is enough for a chart.
    fewest_samples: int = _ranged(50, least=1, most=500)

    def __post_init__(self) -> None:
        for limit in fields(self):
            value, (least, most) = getattr(self, limit.name), limit.metadata["range"]
            kind = "whole number" if limit.type is int else "number"
            if type(value) not in (int, limit.type) or not least <= value <= most:
                raise ValueError(
                    f"the work limit {limit.name} must be a {kind} from {least:,} to {most:,}, "
                    f"not {value!r}"
                )
