"""All that can be tuned in the solver for plans.

No setting can make a claim false, and a stored plan depends on none but the `limits`, which it
carries. Every limit is a count, so the same request always gets the same plan.
"""

from dataclasses import asdict, dataclass, field

import numpy as np

from .work_limits import WorkLimits


@dataclass(frozen=True)
class Affordable:
    """A count that falls as the network grows: as many as this `work` pays for, within a range."""

    work: float
    least: int
    most: int

    def at(self, work_each: int) -> int:
        """Return the count if each item costs this much."""
        return int(min(max(self.work / work_each, self.least), self.most))


@dataclass(frozen=True, kw_only=True)
class PlanSettings:
    """The settings by their files. Work counts entries of arrays, as in `WorkLimits`."""

    # The bounds and the certificate work within these.
    limits: WorkLimits = field(default_factory=WorkLimits)
    # Each search draws its random choices from this seed.
    seed: int = 0
    # An objective may raise αρ this far, where Katz scores can be a hundred times the base.
    highest_growth: float = 0.99

    # search/schedule.py. The exact exchanges follow every goal at every move, so they take few.
    exchanged_goals: int = 8
    # For the same reason, they take a mean gain of at most so many members.
    exchanged_members: int = 250
    # A covering that has no plan at this length first asks whether there can be one.
    edits_before_proofs: int = 2000

    # search/candidates.py. Up to so many edits are all candidates, and a wide choice has as many.
    candidate_edits: int = 40_000
    # A pattern's edits are all candidates up to this number, since it pairs few nodes at random.
    pattern_edits: int = 1_000_000
    # A wide choice pairs sources and targets at most about so often, which bounds its memory.
    candidate_pairs: int = 200_000
    # The best sources also offer so many further targets, since the best one may fill up.
    further_targets: int = 2
    # An edit that seems to break a floor keeps this share of its gain, as a last resort.
    unsafe_gain: float = 1e-3
    # A loop is worth trying if this share of a source's walkers would return.
    strong_loop: float = 0.15
    # So many such loops are tried, since each brings a further node into the pool.
    loop_closers: int = 8
    # search/floor_risk.py. To see how cycles enlarge a sender's harm costs a solve.
    echo_work: float = 5e7

    # search/exchanges.py. Whatever happens, the search ends after so many rounds.
    exchange_rounds: int = 40
    # With a plan, it ends after so many rounds in a row without progress.
    exchange_patience: int = 1
    # Without one it waits longer, since the alternative may be a refusal.
    exchange_patience_without_plan: int = 6
    # A round that improves the merit, or the objective's gain, by a smaller share is no progress.
    exchange_progress: float = 1e-3
    # The first shortlist is short, since it often is all that it takes.
    first_shortlist: int = 8
    # Later ones must offer replacements too.
    later_shortlist: int = 28
    # Each round without progress doubles the shortlist, up to this many times.
    shortlist_doublings: int = 3
    # Each node of the pool has a column of the inverse in memory.
    pool_nodes: Affordable = Affordable(work=1.5e8, least=24, most=600)
    # Each move scores all edits of the pool, of which there are about so many.
    pool_edits: int = 2000
    # Each edit of a plan costs a few solves, so longer plans are left to the other searches.
    pool_length: Affordable = Affordable(work=5e7, least=30, most=200)
    # So many constraints on each side of a goal's deciding one are followed, as they may take over.
    pool_window: int = 4
    # So many of the nodes that the pool's edits could take below a floor are followed too.
    pool_endangered: int = 40

    # search/pool.py. Beside a goal's deciding constraint, its other violations count this much.
    merit_other_violations: float = 0.1
    # Slack to spare counts a little too, so that plans which meet a goal can be compared.
    merit_spare_slack: float = 1e-3
    # A relative gain of the objective counts less than a relative shortfall: the goals come first.
    merit_objective: float = 0.1
    # Exchanges go over the plan at most so often, though they mostly end sooner by themselves.
    pool_passes: int = 20
    # To leave a local minimum, a plan is ruined and recreated so many times.
    ruins: int = 3
    # A ruin takes out the edits of at most so many senders, so that most of the plan survives.
    ruined_senders: int = 3

    # search/greedy.py. Each round costs a solve.
    greedy_rounds: Affordable = Affordable(work=1e8, least=10, most=1000)

    # search/linear.py. A search holds about five copies of the watched constraints' adjoints.
    watched_entries: float = 4e7
    # Beside each goal's deciding constraint, so many others are watched, at a solve each.
    watched_others: int = 200
    # Beyond a goal's violated constraints, so many of the tightest are watched, as they break next.
    watched_tightest: int = 4
    # A row's unit is at least this share of its scale, lest one that barely holds outweigh all.
    least_row_unit: float = 1e-3

    # search/covering.py. Each row lists at least so many candidates, to outlast many moves.
    row_candidates: int = 128
    # A list prefers at most so many edits of one source, since they dilute each other.
    row_candidates_per_source: int = 3
    # To find those of other sources, the rows sort about this many candidates in all.
    sorting_work: int = 5_000_000
    # A move tries so many of the best candidates that fit the quotas.
    best_tried: int = 24
    # It also tries so many random ones, which may help other rows more.
    random_tried: int = 48
    # A move considers only so many random edits for dropping, so that its cost stays fixed.
    drops_tried: int = 256
    # A violated row counts this much beyond its violation, so that rows get finished.
    violation_penalty: float = 0.1
    # It counts less in the bold search, where one edit may break hundreds of rows by a little.
    bold_violation_penalty: float = 0.03
    # Up to half a unit of spare slack counts at this rate, since it lets a later move save an edit.
    spare_reward: float = 0.3
    # A row that only the plan has broken is mended by dropping an edit, in this share of its moves.
    undoing_share: float = 0.8
    # Each move adds this much to the weight of each violated row, to leave local minima.
    weight_increase: float = 0.1
    # The estimates drift, so the plan is scored after at most about so many moves.
    moves_per_scoring: int = 100
    # It is linearised again after at most so many scorings, and sooner if few rows make that cheap.
    scorings_per_model: int = 16
    # A scoring takes about as long as this many moves.
    scoring_moves: int = 15
    # The search ends after this many moves without progress for each row.
    covering_patience: int = 50
    # That patience stays in this range, since few rows need luck too, and many need an end.
    covering_patience_range: tuple[int, int] = (500, 4000)
    # A longer plan than this gets less patience in proportion, since one edit is less of it.
    patient_length: int = 130
    # While there is no plan, progress means that the goals' shortfall shrinks by this share.
    covering_progress: float = 0.02
    # Once there is a plan, the search ends after so many more moves, since gains become rare.
    covering_moves: int = 14_000
    # On a large network, the work of its scorings ends it sooner.
    covering_work: float = 1e8

    # search/ascent.py. The first plan is built in so many batches, each on a fresh linearisation.
    first_batches: int = 8
    # A round rebuilds only a part of the plan, which takes fewer.
    later_batches: int = 2
    # A batch that fails is tried again about so often, smaller or with more constraints in view.
    batch_failures: int = 2
    # Each round costs a few solves.
    ascent_rounds: Affordable = Affordable(work=4e6, least=4, most=20)
    # A long plan gets fewer rounds, so that they go over about this many edits in all.
    ascent_edits: int = 50_000
    # A round drops this share of the plan, which leaves the estimates of the rest valid.
    dropped_share: float = 0.25
    # The losses by which it chooses are blurred by this much, so that the rounds differ.
    loss_blur: float = 0.3
    # So many candidates are estimated again at a time, which costs little more than one.
    ascent_block: int = 128

    # bounds/combined.py. More goals are bounded one by one only if the joint bound says nothing.
    separate_goals: int = 8
    # The slower bounds on a mean gain are tried if the joint one exceeds this power of the plan's.
    loose_power: float = 1.5

    # bounds/joint.py. Each constraint of the program costs a solve and a pass over the edits.
    joint_constraints: Affordable = Affordable(work=1e8, least=0, most=1000)
    # A rank goal needs a constraint for each rival, so it takes part only with fewer than this.
    joint_rivals: int = 20
    # So many cutoffs are tried, each with a program of its own.
    joint_cutoffs: int = 8
    # Until a cutoff is ruled out, the next is this part of the way down to the last optimum.
    cutoff_descent: float = 0.8
    # A program gains columns at most so many times, and each time HiGHS solves it anew.
    pricing_rounds: int = 16
    # It begins with so many columns for each row, and gains so many at a time.
    columns_per_row: int = 8
    # The search for multipliers ends once they prove all but this share of what they could.
    duality_gap: float = 0.003
    # To keep the program sparse, smaller shares of a shortfall count as a rebate on the cost.
    least_seen_share: float = 3e-3
    # The tangents are improved so many times, each at the cost of a program.
    tangent_rounds: int = 6
    # No tangent is taken below this gain, where its slope would overrate every edit.
    least_tangent_gain: float = 0.01

    # single.py. Each edit whose exact effect is found costs about one solve.
    single_edits: Affordable = Affordable(work=4e6, least=0, most=2000)
    # Their nodes' columns, and the tables among those nodes, may take 800 MB.
    single_entries: float = 1e8

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if np.min(list(value.values()) if isinstance(value, dict) else value) < 0:
                raise ValueError(f"the setting {name} must not be negative, but is {value!r}")


DEFAULT_PLAN_SETTINGS = PlanSettings()
