"""Seeded small requests for plans, and a brute force that shares no code with the library."""

import os
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from unittest import mock

import numpy as np

import enforce_centrality as ec
from enforce_centrality import goals
from enforce_centrality.api import explanation, plans
from enforce_centrality.relink.settings import Affordable, PlanSettings
from enforce_centrality.relink.single import strongest_edits
from enforce_centrality.relink.solve import find_plan
from enforce_centrality.relink.work_limits import WorkLimits

KINDS = (
    ["add"],
    ["remove"],
    ["rewire"],
    ["add", "remove"],
    ["add", "rewire"],
    ["remove", "rewire"],
    ["add", "remove", "rewire"],
)
GOALS = (
    "at_least",
    "at_most",
    "top",
    "outside_top",
    "above",
    "cap",
    "exactly",
    "maximize",
    "minimize",
)
# The brute force stops before the length at which it would have to build more plans than this.
MOST_PLANS = 6000
WIDE = bool(os.environ.get("WIDE_RUN"))
# On a few nodes, most of the searches' time is patience. Only the wide run waits that long.
USUAL = PlanSettings(
    covering_patience=10,
    covering_patience_range=(40, 4000),
    ascent_rounds=Affordable(4e6, 3, 3),
    exchange_patience_without_plan=1,
    ruins=1,
)
if WIDE:
    USUAL = PlanSettings()
# No plans are tried one by one, as on a network of some size.
UNENUMERATED = replace(USUAL, limits=WorkLimits(enumerated_edits=0))
# As on the largest networks, no search lists all edits or forms a pool, and the bounds take all of
# their short cuts.
LARGEST = replace(
    USUAL,
    pool_length=Affordable(0, 0, 0),
    candidate_edits=4,
    limits=WorkLimits(
        enumerated_edits=0,
        most_rivals=1,
        solved_receivers=1,
        listed_links=1,
        tightening_work=0,
        own_columns=3,
    ),
)


@contextmanager
def solving_with(settings):
    """A context in which the public functions pass on these settings, which they do not take."""
    with (
        mock.patch.object(plans, "find_plan", partial(find_plan, settings=settings)),
        mock.patch.object(
            explanation, "strongest_edits", partial(strongest_edits, settings=settings)
        ),
    ):
        yield


@dataclass
class SmallCase:
    matrix: np.ndarray
    measure: str
    options: dict
    wanted: list

    def solve(self, settings=USUAL):
        relink = ec.relink_katz if self.measure == "katz" else ec.relink_pagerank
        with solving_with(settings):
            return relink(self.matrix, self.wanted, **self.options)

    @cached_property
    def edits(self):
        """Every allowed edit, as (source, old target or -1, new target or -1)."""
        a, options, nodes = self.matrix, self.options, range(len(self.matrix))
        unit, kinds = options.get("unit"), options["edits"]
        pattern = options.get("pattern", np.ones(a.shape))
        keep = options.get("keep", np.zeros(a.shape))
        forbid = options.get("forbid", np.zeros(a.shape))
        listed = []
        for i in options.get("sources", nodes):
            targets = options.get("targets", nodes)
            new = [j for j in targets if j != i and pattern[i, j] > forbid[i, j]]
            new = [j for j in new if unit or not a[i, j]]
            old = [j for j in nodes if a[i, j] >= (unit or 1e-99) and pattern[i, j] > keep[i, j]]
            listed += [(i, -1, j) for j in new] * ("add" in kinds)
            listed += [(i, j, -1) for j in old] * ("remove" in kinds)
            listed += [(i, j, k) for j, k in product(old, new) if j != k] * ("rewire" in kinds)
        return listed

    @cached_property
    def new_weight(self):
        weights = self.matrix[self.matrix > 0]
        return self.options.get("unit") or (np.median(weights) if weights.size else 1.0)

    def is_allowed(self, plan):
        options, unit = self.options, self.options.get("unit")
        if max(Counter(i for i, _, _ in plan).values()) > options.get("per_node", np.inf):
            return False
        into = Counter(k for _, _, k in plan if k >= 0)
        if max(into.values(), default=0) > options.get("per_target", np.inf):
            return False
        if self.cost(plan) > options.get("budget", np.inf) + 1e-9:
            return False
        pair = (lambda *ends: tuple(sorted(ends))) if options.get("symmetric") else lambda *e: e
        old = Counter(pair(i, j) for i, j, _ in plan if j >= 0)
        new = Counter(pair(i, k) for i, _, k in plan if k >= 0)
        if unit:
            return all(count * unit <= self.matrix[ends] for ends, count in old.items())
        return max([*old.values(), *new.values()]) == 1

    @property
    def start(self):
        """The edits that are decided, in the form of `edits`."""
        forms = {"add": lambda i, k: (i, -1, k), "remove": lambda i, j: (i, j, -1)}
        given = self.options.get("start", [])
        return [forms.get(kind, lambda *ends: ends)(*ends) for kind, *ends in given]

    def cost(self, plan):
        costs = self.options.get("cost", np.ones(self.matrix.shape))
        return sum(costs[i, k if k >= 0 else j] for i, j, k in plan)

    def keeps_paths(self, changed):
        """Whether a matrix, or each of a stack, lets the root reach all that it reaches today."""
        root, size = self.options.get("reachable_from"), len(self.matrix)
        if root is None:
            return np.full(changed.shape[:-2], True)
        before, after = (
            np.linalg.matrix_power(np.eye(size) + (a > 0), size)[..., root, :] > 0
            for a in (self.matrix, changed)
        )
        return (before <= after).all(axis=-1)

    def changed(self, plan):
        a = self.matrix.copy()
        for i, old, new in plan:
            moved = self.options.get("unit") or (self.matrix[i, old] if old >= 0 else 0)
            for j, change in ((old, -moved), (new, moved or self.new_weight)):
                if j >= 0:
                    a[i, j] += change
                    if self.options.get("symmetric") and i != j:
                        a[j, i] += change
        return a

    def scores(self, matrices):
        """The scores of a stack of matrices, and NaN where Katz's do not exist."""
        alpha, size = self.options["alpha"], matrices.shape[-1]
        if self.measure == "katz":
            step = alpha * (matrices if self.options["direction"] == "out" else matrices.mT)
            exists = np.abs(np.linalg.eigvals(step)).max(axis=-1) < 1 - 1e-9
            step = step * exists[:, None, None]
            base = np.ones((len(step), size, 1)) * np.c_[self.options.get("base", np.ones(size))]
            solved = np.linalg.solve(np.eye(size) - step, base)[..., 0]
            return np.where(exists[:, None], solved, np.nan)
        jump = self.options.get("teleport", np.ones(size))
        jump, degrees = jump / jump.sum(), matrices.sum(axis=-1, keepdims=True)
        walk = np.where(degrees > 0, matrices / np.where(degrees > 0, degrees, 1), jump)
        source = np.broadcast_to((1 - alpha) * jump[:, None], (len(walk), size, 1))
        solved = np.linalg.solve(np.eye(size) - alpha * walk.mT, source)[..., 0]
        return np.where(solved > 1e-15, solved, 0)

    @cached_property
    def today(self):
        return self.scores(self.matrix[None])[0]

    def holds(self, scores):
        """Whether each row of scores meets all goals."""
        holds = ~np.isnan(scores[:, 0])
        for goal in self.wanted:
            holds &= self._holds(goal, scores)
        return holds

    def _holds(self, goal, scores):
        own, lead = total(goal.who, scores), 1 + (goal.margin or 1e-6) - 1e-8
        if goal.kind == "top":
            return (own[:, None] <= lead * scores).sum(axis=1) <= goal.k
        if goal.kind == "outside_top":
            return (scores > lead * own[:, None]).sum(axis=1) >= goal.k
        if goal.kind == "above":
            return own > lead * total(goal.other, scores)
        if goal.kind == "cap":
            return scores.max(axis=1) <= goal.score * (1 + 1e-8)
        if goal.kind == "floor":
            named = [n for other in self.wanted for n in members(other.who) + members(other.other)]
            kept = scores >= goal.times * self.today * (1 - 1e-8)
            return np.delete(kept, named, axis=1).all(axis=1)
        if goal.kind in ("maximize", "minimize", "lift"):
            return True
        high_enough, low_enough = own >= goal.score * (1 - 1e-8), own <= goal.score * (1 + 1e-8)
        return (high_enough | (goal.kind == "at_most")) & (low_enough | (goal.kind == "at_least"))

    @property
    def sign(self):
        """1 under maximize and lift, -1 under minimize, and 0 without an objective."""
        return {"maximize": 1, "lift": 1, "minimize": -1}.get(self.wanted[0].kind, 0)

    @cached_property
    def _trial(self):
        """The scores and the costs of the plans of each length, and whether none is longer."""
        plans, levels, costs = [()], [], []
        repeat, edits = 0 if self.options.get("unit") else 1, self.edits

        def whole(plan):
            return self.start + [edits[e] for e in plan]

        while plans:
            matrices = np.array([self.changed(whole(plan)) for plan in plans])
            is_kept = self.keeps_paths(matrices)
            levels.append(np.where(is_kept[:, None], self.scores(matrices), np.nan))
            costs.append([self.cost(whole(plan)) for plan in plans])
            if "cost" not in self.options and costs[-1][0] == self.options.get("budget"):
                break
            starts = [plan[-1] + repeat if plan else 0 for plan in plans]
            if sum(len(edits) - start for start in starts) > MOST_PLANS or len(levels) > 12:
                return levels, costs, False
            longer = [
                (*plan, last)
                for plan, start in zip(plans, starts, strict=True)
                for last in range(start, len(edits))
            ]
            plans = [plan for plan in longer if self.is_allowed(whole(plan))]
        return levels, costs, True

    @property
    def tried(self):
        """The scores of all plans of each length, and whether there is no longer plan."""
        return self._trial[0], self._trial[2]

    @cached_property
    def cheapest(self):
        """The least cost of a plan that was tried and meets the goals, or None."""
        scores, costs = map(np.concatenate, self._trial[:2])
        return min(costs[self.holds(scores)], default=None)

    def values(self, scores):
        """The objective under each row of scores."""
        who = self.wanted[0].who
        if self.wanted[0].kind != "lift":
            return total(who, scores)
        with np.errstate(divide="ignore", invalid="ignore"):
            logarithms = np.log(scores / self.today)
        return np.exp(total(who, logarithms) / total(who, np.ones(len(self.matrix))))

    @cached_property
    def best(self):
        """The best objective, times the sign, of the plans that were tried and meet the goals."""
        scores = np.concatenate(self.tried[0])
        return (self.sign * self.values(scores))[self.holds(scores)].max(initial=-np.inf)


def members(who):
    return [] if who is None else list(getattr(who, "nodes", [who]))


def total(who, scores):
    """The weighted sum of the members' scores, in each row."""
    return (scores[..., members(who)] * (getattr(who, "weights", None) or 1)).sum(axis=-1)


def small_case(seed, uneven=False):
    """A request whose kind of edit, kind of goal and measure cycle with the seed.

    With `uneven`, Katz's base spans six orders of magnitude, and a group's weights span four.
    """
    random = np.random.default_rng(seed)
    size, symmetric = int(random.integers(4, 7)), random.random() < 0.25
    matrix = 1.0 * (random.random((size, size)) < random.uniform(0.15, 0.55))
    if random.random() < 0.7:
        np.fill_diagonal(matrix, 0)
    weights = random.choice(["none", "counts", "wide"], p=[0.45, 0.4, 0.15])
    if weights == "counts":
        matrix *= random.integers(1, 4, matrix.shape)
    if weights == "wide":
        matrix *= 10 ** random.uniform(-4, 4, matrix.shape)

    def mask(density):
        marked = random.random(matrix.shape) < density
        return 1.0 * (np.triu(marked) | np.triu(marked).T if symmetric else marked)

    def nodes(least=1):
        return sorted(random.choice(size, random.integers(least, size), replace=False).tolist())

    if symmetric:
        matrix = np.triu(matrix) + np.triu(matrix, 1).T
    chances = {
        "sources": (0.3, nodes()),
        "targets": (0.5, nodes() if random.random() < 0.5 else [0]),
        "pattern": (0.2, mask(0.6)),
        "keep": (0.2, mask(0.3)),
        "budget": (0.3, int(random.integers(1, 4))),
        "per_node": (0.4, int(random.integers(1, 3))),
        "unit": (0.5 * (weights == "counts"), float(random.choice([1, 1, 2]))),
        "symmetric": (symmetric, True),
    }
    options = {name: value for name, (share, value) in chances.items() if random.random() < share}
    options["edits"] = KINDS[seed % len(KINDS)]
    measure = "katz" if seed % 5 < (4 if uneven else 2) else "pagerank"
    if measure == "katz":
        radius = max(np.abs(np.linalg.eigvals(matrix)).max(), matrix.max(), 1)
        options["alpha"] = random.uniform(0.05, 0.7) / radius
        options["direction"] = random.choice(["in", "out"]).item()
        if uneven:
            options["base"] = 10 ** random.uniform(-3, 3, size) * random.choice([1e-3, 1, 1e3])
    else:
        options["alpha"] = random.choice([0.5, 0.85, 0.85, 0.95]).item()
        if random.random() < 0.3:
            options["teleport"] = random.integers(0, 2, size) + (np.arange(size) == 1) * 0.5
    case = SmallCase(matrix, measure, options, [])
    case.wanted = _goals(case, GOALS[seed % len(GOALS)], random, uneven)
    return case


def _goals(case, kind, random, uneven):
    """Goals that a random plan nearly meets, so that most are within reach and few hold today."""
    plan, size = [], len(case.matrix)
    for edit in random.permutation(case.edits)[: random.integers(1, 6)].tolist():
        plan += [tuple(edit)] * case.is_allowed([*plan, tuple(edit)])
    after = case.scores(case.changed(plan)[None])[0]
    after = case.today * random.uniform(0.7, 1.5, size) if np.isnan(after[0]) else after
    growth = after - case.today + 1e-9 * random.random(size)
    rises = kind not in ("at_most", "outside_top", "minimize")
    node = int(growth.argmax() if rises else growth.argmin())
    other = int((node + random.integers(1, size)) % size)
    who = [node, other] if random.random() < 0.3 else [node]
    weights = 10 ** random.uniform(-2, 2, len(who)) if uneven else np.ones(len(who))
    level = after[who] @ weights * random.choice([1, 1, 0.8, 1.2])
    level = (level or 1e-3) if uneven else max(level, 1e-3)
    who = dict(zip(who, weights, strict=True)) if uneven else who
    rank, margin = int((case.today > case.today[node]).sum()), random.choice([None, None, 0.05])
    if kind in ("maximize", "minimize") and not {"budget", "per_node"} & set(case.options):
        case.options[random.choice(["budget", "per_node"]).item()] = int(random.integers(1, 3))
    if kind == "top":
        wanted = [goals.top(node, max(rank - int(random.integers(2)), 1), margin=margin)]
    elif kind == "outside_top":
        wanted = [goals.outside_top(node, min(rank + int(random.integers(1, 3)), size - 1))]
    elif kind == "above":
        wanted = [goals.above(*sorted((node, other), key=lambda n: case.today[n]), margin=margin)]
    elif kind == "cap":
        wanted = [goals.cap(case.today.max() * random.uniform(0.75, 0.99))]
    elif kind in ("maximize", "minimize"):
        wanted = [getattr(goals, kind)(who)]
    else:
        wanted = [getattr(goals, kind)(who, level)]
    if random.random() < 0.2:
        wanted.append(goals.floor(times=random.uniform(0.5, 0.95)))
    if random.random() < 0.2:
        wanted.append(goals.at_least(other, max(0.98 * after[other], 1e-3)))
    return wanted


def campaign_case(seed):
    """A request for several nodes at once, with costs, limits, vetoes, a start and a root."""
    base, random = small_case(seed, uneven=seed % 4 == 3), np.random.default_rng([seed, 1])
    size, options = len(base.matrix), dict(base.options)
    if random.random() < 0.5:
        options["edits"] = [["add"], ["add"], ["rewire"], ["add", "rewire"]][random.integers(4)]

    def by_pair(values):
        return np.triu(values) + np.triu(values, 1).T if options.get("symmetric") else values

    costs = random.uniform(0.3, 3, (size, size))
    chances = {
        "cost": (0.45, by_pair([costs, np.ceil(2 * costs) / 2, np.ceil(costs)][seed % 3])),
        "per_target": (0.35, int(random.integers(1, 3))),
        "forbid": (0.3, by_pair(1.0 * (random.random((size, size)) < 0.25))),
        "reachable_from": (0.5, int(random.integers(size))),
    }
    options |= {name: value for name, (share, value) in chances.items() if random.random() < share}
    ask = ("each", "each", "lift", "lift", "as before")[random.integers(5)]
    if ask == "lift" and not {"budget", "per_node"} & set(options):
        options["budget"] = int(random.integers(1, 4))
    if "cost" in options and "budget" in options:
        options["budget"] *= 1.3
    case, plan = SmallCase(base.matrix, base.measure, options, base.wanted), []
    for edit in map(tuple, random.permutation(case.edits)[: random.integers(2, 7)].tolist()):
        changed = case.changed([*plan, edit])
        has_scores = not np.isnan(case.scores(changed[None])).any()
        if case.is_allowed([*plan, edit]) and case.keeps_paths(changed) and has_scores:
            plan.append(edit)
    if random.random() < 0.35:
        options["start"] = [
            ("add", i, k) if j < 0 else ("remove", i, j) if k < 0 else ("rewire", i, j, k)
            for i, j, k in plan[: random.integers(1, 3)]
        ]
    after = case.scores(case.changed(plan)[None])[0]
    nodes = [node for node in np.argsort(case.today - after).tolist() if case.today[node] > 0]
    if ask == "lift":
        case.wanted = [goals.lift({node: random.uniform(1, 5) for node in nodes[:3]})]
    elif ask == "each":
        levels = case.today + (after - case.today) * random.choice([0.5, 0.9, 1, 1.3])
        case.wanted = [goals.at_least(node, max(levels[node], 1e-6)) for node in nodes[:3]]
    if ask != "as before" and random.random() < 0.25:
        case.wanted += base.wanted[1:] if base.sign or ask == "each" else base.wanted
    return case


def listed_case(seed):
    """A request on a dense network with nine listed pairs, for which the joint bound is tight."""
    random, size = np.random.default_rng(seed), 24
    symmetric, is_katz = seed % 5 == 4, seed % 2 == 1
    matrix = (random.random((size, size)) < 0.45) * random.integers(1, 3, (size, size))
    matrix = 1.0 * matrix * (1 - np.eye(size))
    matrix[random.integers(size)] *= seed % 3 > 0
    pattern, costs = np.zeros((size, size)), np.ceil(random.uniform(0.1, 3, (size, size)) * 4) / 4
    direction = random.choice(["in", "out"]).item() if is_katz else "in"
    for node in range(3):
        free = np.flatnonzero(matrix[:, node] + matrix[node] == 0)
        pattern[random.permutation(free[free != node][:5])[:3], node] = 1
    pattern = pattern if direction == "in" else pattern.T
    options = {"edits": ["add"], "alpha": 0.7 / size if is_katz else random.choice([0.5, 0.85])}
    if symmetric:
        matrix, costs = (np.triu(part) + np.triu(part, 1).T for part in (matrix, costs))
        options |= {"symmetric": True, "targets": [0, 1, 2]}
        pattern = np.maximum(pattern, pattern.T)
    elif seed % 7 < 2:
        options["edits"] = ["add", "rewire"]
        pattern[
            np.unravel_index((matrix * pattern.any(axis=1)[:, None]).argmax(), matrix.shape)
        ] = 1
    chances = {"cost": costs, "per_node": 1, "per_target": 2, "unit": 1.0, "budget": 4}
    options |= {name: value for name, value in chances.items() if random.random() < 0.35}
    options |= {"pattern": pattern} | ({"direction": direction} if is_katz else {})
    case, plan = SmallCase(matrix, "katz" if is_katz else "pagerank", options, []), []
    for edit in map(tuple, random.permutation(case.edits)[:6].tolist()):
        if case.is_allowed([*plan, edit]):
            plan.append(edit)
    if plan and plan[0][1] < 0 and random.random() < 0.3:
        options["start"] = [("add", plan[0][0], plan[0][2])]
    levels = case.today + (case.scores(case.changed(plan)[None])[0] - case.today) * 0.999
    case.wanted = [goals.at_least(node, levels[node]) for node in range(3)]
    if seed % 3 == 2:
        options.setdefault("budget", 3)
        case.wanted = [goals.lift({0: 1, 1: 2, 2: 4})]
    return case
