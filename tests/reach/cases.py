"""Seeded requests on small graphs, with independent ways to judge an answer.

Each case is built from a random permitted change, its witness, which meets all of its goals.
"""

from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from enforce_centrality import goals, reach_katz, reach_pagerank

KINDS = ["at_least", "at_most", "exactly", "above", "top", "outside_top", "cap"]


@dataclass
class Case:
    measure: str
    matrix: np.ndarray
    options: dict
    wanted: list = None
    witness: np.ndarray = None

    def solve(self, **options):
        reach = reach_katz if self.measure == "katz" else reach_pagerank
        return reach(self.matrix, self.wanted, **self.options | options)

    @property
    def balanced(self):
        """Whether the out-degrees must be kept."""
        free = self.options["symmetric"] or self.options.get("degrees") == "free"
        return self.measure == "pagerank" and not free

    @property
    def editable(self):
        pattern = self.options["pattern"]
        mask = self.matrix > 0 if pattern is None else pattern > 0
        if self.measure == "pagerank":
            linked = self.matrix.any(axis=1)
            mask = mask & linked[:, None] & (linked | (not self.options["symmetric"]))
        if "sources" in self.options:
            listed = np.isin(np.arange(len(mask)), self.options["sources"])
            mask = mask & (listed[:, None] | (listed & self.options["symmetric"]))
        return mask

    @property
    def limits(self):
        default = 0.1 * (self.measure == "pagerank" and self.options["symmetric"]), np.inf
        low, high = self.options["bounds"] or default
        most = np.where(self.matrix > 0, high * np.where(self.matrix > 0, self.matrix, 1), np.inf)
        return low * self.matrix, most

    @property
    def costs(self):
        cost, weights = self.options["cost"], self.matrix
        if isinstance(cost, str):
            return 1 / np.where(weights > 0, weights, np.median(weights[weights > 0]))
        return np.ones_like(weights) if cost is None else cost

    @property
    def beta(self):
        typical = np.median((self.costs * self.matrix)[self.matrix > 0])
        return self.options["beta"] or 1 / (1 + typical)

    @property
    def base(self):
        return self.options.get("base", np.ones(len(self.matrix)))

    def objective(self, delta):
        priced = self.costs * delta
        return self.beta * (priced**2).sum() + (1 - self.beta) * np.abs(priced).sum()

    def scores(self, matrix):
        """The scores, by dense linear algebra on their definitions."""
        alpha, size = self.options["alpha"], len(matrix)
        if self.measure == "katz":
            step = matrix if self.options["direction"] == "out" else matrix.T
            return np.linalg.solve(np.eye(size) - alpha * step, self.base)
        jump = np.ones(size) if self.options["teleport"] is None else self.options["teleport"]
        degrees = matrix.sum(axis=1, keepdims=True)
        walk = matrix / np.where(degrees > 0, degrees, 1)
        visits = np.linalg.solve(np.eye(size) - alpha * walk.T, jump)
        return np.where(visits > 1e-14 * visits.sum(), visits, 0) / visits.sum()

    def networkx_scores(self, matrix):
        graph, alpha = nx.from_numpy_array(matrix, create_using=nx.DiGraph), self.options["alpha"]
        if self.measure == "katz":
            graph = graph.reverse() if self.options["direction"] == "out" else graph
            found = nx.katz_centrality_numpy(
                graph, alpha, dict(enumerate(self.base)), normalized=False, weight="weight"
            )
        else:
            jump = self.options["teleport"]
            jump = None if jump is None else dict(enumerate(jump))
            found = nx.pagerank(graph, alpha, jump, max_iter=5000, tol=1e-15)
        return np.array([found[node] for node in range(len(matrix))])

    def slacks(self, goal, scores, today):
        """Relative slack, in the words of the manual. Every entry must be nonnegative."""
        if goal.kind == "cap":
            return 1 - scores / goal.score
        if goal.kind == "floor":
            covered = self.unnamed(today)
            return scores[covered] / (goal.times * today[covered]) - 1
        own, lead = scores[members(goal.who)].sum(), 1 + (goal.margin or 1e-6)
        if goal.kind == "above":
            other = lead * scores[members(goal.other)].sum()
            return np.array([(own - other) / max(own, other, 1e-300)])
        if goal.k:
            others = np.sort(np.delete(scores, goal.who))[::-1]
            if goal.kind == "top":
                return 1 - lead * others[goal.k - 1 :] / max(own, 1e-300)
            return 1 - lead * own / np.maximum(others[: goal.k], 1e-300)
        level = goal.score or goal.times * today[members(goal.who)].sum()
        signs = {"at_least": [1], "at_most": [-1], "exactly": [1, -1]}[goal.kind]
        return np.array(signs) * (own / level - 1)

    def unnamed(self, today):
        """The nodes that a floor covers."""
        covered = today > 1e-12
        for goal in self.wanted:
            covered[members(goal.who) + members(goal.other)] = False
        return covered

    def shortfall(self, matrix):
        scores, today = self.networkx_scores(matrix), self.networkx_scores(self.matrix)
        return max(-self.slacks(goal, scores, today).min(initial=0) for goal in self.wanted)


def members(who):
    return [] if who is None else list(getattr(who, "nodes", [who]))


def random_case(seed, *, kind=None, measure=None, wide=None, most_goals=4, **forced):
    """A case whose first goal does not hold today. Options that are not given are drawn.

    `wide` scales the rows by up to 10⁹. `sources="some"` draws half of the nodes as sources,
    and `base="wide"` draws a base for Katz that spans 10⁶.
    """
    rng = np.random.default_rng(seed)
    while True:
        chosen = measure or rng.choice(["katz", "pagerank"])
        case = _network(rng, chosen, rng.random() < 0.15 if wide is None else wide, forced)
        if not (case.matrix.any() and case.editable.any()):
            continue
        case.witness = _witness(rng, case)
        if case.measure == "katz" and case.options["alpha"] * _radius(case.witness) > 0.95:
            continue
        scores, today = case.scores(case.witness), case.scores(case.matrix)
        kinds = [kind or rng.choice(KINDS), *rng.choice(KINDS, rng.integers(most_goals))]
        case.wanted = [_goal(rng, name, scores, today) for name in kinds]
        if all(case.wanted) and case.slacks(case.wanted[0], today, today).min(initial=0) < -1e-7:
            return case


def owners_case(seed, *, floor=None, margins=None, **forced):
    """A case that also draws free degrees, one-sided bounds, sources, a floor and margins."""
    rng = np.random.default_rng([seed, 1])
    drawn = {"measure": _pick(rng, "katz", "pagerank", "pagerank")}
    if rng.random() < 0.4:
        drawn["sources"] = "some"
    if forced.get("measure", drawn["measure"]) == "pagerank" and rng.random() < 0.7:
        drawn["degrees"] = "free"
    if rng.random() < 0.4 and (drawn | forced).get("degrees") == "free":
        drawn["bounds"] = _pick(rng, (1, np.inf), (1, 3), (0, 1), (0.3, 1))
    case = random_case(seed, **drawn | forced)
    scores, today = case.scores(case.witness), case.scores(case.matrix)
    if rng.random() < 0.6 if margins is None else margins:
        case.wanted = [_with_margin(rng, case, goal, scores) for goal in case.wanted]
    if rng.random() < 0.6 if floor is None else floor:
        covered = case.unnamed(today)
        least = (scores[covered] / today[covered]).min(initial=1)
        case.wanted += [goals.floor(least * _pick(rng, 1, 0.99))] if least > 1e-3 else []
    return case


def _with_margin(rng, case, goal, scores):
    """The goal with a margin that the witness has, if it is a goal on an order."""
    if goal.kind not in ("above", "top", "outside_top"):
        return goal
    lead = 1 / max(1 - case.slacks(goal, scores, scores).min(initial=1), 0.5) - 1
    return replace(goal, margin=lead * _pick(rng, 0.99, 0.5))


def _pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def _radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


def _network(rng, measure, wide, forced):
    size, symmetric = int(rng.integers(4, 22)), forced.get("symmetric", rng.random() < 0.25)

    def tied(matrix):
        return np.triu(matrix) + np.triu(matrix, 1).T if symmetric else matrix

    def links(degree):
        mask = rng.random((size, size)) < degree / size
        return tied(mask & ~(np.eye(size, dtype=bool) & (rng.random() < 0.8)))

    matrix = links(rng.uniform(1.2, 5)) * _pick(rng, 1.0, tied(rng.uniform(0.2, 3, (size, size))))
    if wide:
        matrix = tied(matrix * 10 ** rng.uniform(-4.5, 4.5, (size, 1)))
    edges = matrix > 0
    some = edges & tied(rng.random((size, size)) < 0.7)
    patterns = {"edges": None, "some": some * 1.0, "new": (some | links(2)) * 1.0}
    options = {
        "beta": _pick(rng, None, None, 1, 0.5, 0.05, 0.001),
        "symmetric": bool(symmetric),
        "pattern": patterns[forced.get("pattern", _pick(rng, "edges", "edges", "some", "new"))],
        "cost": _pick(rng, None, None, "relative", "matrix"),
        "bounds": _pick(rng, None, None, None, (0.5, 2), (0.8, 1.3), (0, 3), (0.2, np.inf)),
    }
    if measure == "katz":
        radius = _radius(matrix) if _radius(matrix) > 1e-3 * matrix.max() else matrix.max() or 1
        options["alpha"] = rng.uniform(0.2, 0.8) / radius
        options["direction"] = _pick(rng, "out", "in")
    else:
        options["alpha"] = _pick(rng, 0.85, 0.85, 0.5, 0.95)
        options["teleport"] = _pick(rng, None, None, "dense", "sparse")
    options |= {name: value for name, value in forced.items() if name != "pattern"}
    if options["cost"] == "matrix":
        options["cost"] = rng.uniform(0.3, 3, (size, size))
    if spread := options.get("teleport"):
        kept = (rng.random(size) < 0.4) | (np.arange(size) == 0) | (spread == "dense")
        options["teleport"] = rng.uniform(0.1, 1, size) * kept
    if "base" in options:
        options["base"] = 10 ** rng.uniform(-3, 3, size)
    if "sources" in options:
        options["sources"] = rng.choice(size, size // 2, replace=False).tolist()
    return Case(measure, matrix, options)


def _witness(rng, case):
    """A permitted change: random factors within the bounds, then balanced or mirrored."""
    matrix, (least, most) = case.matrix, case.limits
    typical = matrix.sum(axis=1, keepdims=True) / np.maximum((matrix > 0).sum(1, keepdims=True), 1)
    drawn = matrix * np.exp(rng.normal(0, _pick(rng, 0.05, 0.5, 1.5), matrix.shape))
    drawn += (matrix == 0) * rng.random(matrix.shape) * np.where(typical > 0, typical, matrix.max())
    delta = (np.clip(drawn, least, most) - matrix) * case.editable
    if case.options["symmetric"]:
        delta = np.triu(delta) + np.triu(delta, 1).T
    if case.balanced:
        up, down = np.maximum(delta, 0), np.maximum(-delta, 0)
        given, taken = up.sum(axis=1, keepdims=True), down.sum(axis=1, keepdims=True)
        moved = np.minimum(given, taken)
        delta = up * moved / np.maximum(given, 1e-300) - down * moved / np.maximum(taken, 1e-300)
    return np.maximum(matrix + delta, 0)


def _goal(rng, kind, scores, today):
    """A goal that `scores` meet, often with no slack; None if this draw gives none."""
    size, slack = scores.size, _pick(rng, 0, 0.01)
    node, nodes = int(rng.integers(size)), rng.choice(size, 3, replace=False).tolist()
    who = _pick(rng, node, node, nodes)
    own, before = np.sum(scores[who]), np.sum(today[who])
    if kind == "cap":
        return goals.cap(scores.max() * (1 + slack))
    if kind == "above":
        other = _pick(rng, int(rng.integers(size)), nodes[:2])
        return goals.above(who, other) if own > 1.001 * np.sum(scores[other]) + 1e-6 else None
    if kind == "top":
        rank = np.count_nonzero(1.001 * scores + 1e-6 >= scores[node])
        return goals.top(node, int(rank))
    if kind == "outside_top":
        ahead = np.count_nonzero(scores > 1.001 * scores[node] + 1e-6)
        return goals.outside_top(node, int(ahead)) if ahead else None
    if min(own, before) < 1e-6:
        return None
    level = own * (1 + slack * {"at_least": -1, "at_most": 1, "exactly": 0}[kind])
    return getattr(goals, kind)(who, **_pick(rng, {"score": level}, {"times": level / before}))
