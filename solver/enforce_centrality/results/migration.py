"""All that is known of the folders of earlier formats. No other module tests a version.

An older summary and its arrays are turned into today's. Where an older format stored a figure that
is now defined otherwise, `verify` still checks it, so the `expected_*` methods turn today's figures
into those that the folder must have.
"""

import re
import shlex
from ast import literal_eval
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..constraints.request import TargetRequest
from ..enforce.targets import ranking
from ..files.columns import unguard
from ..support.arrays import Indices, Vector
from .plans import PlanResult
from .records import Arrays, Json
from .tables import Columns

FORMAT_VERSION = 6

# The fields that each format added, with the values that older folders implied.
_ADDED_IN: dict[int, Json] = {
    2: {"optimality": "global", "tol": 1e-8, "cost": None, "bounds": None, "goals": []},
    3: {"undercut": 0.0, "curvature": None, "provenance": {}, "free_degrees": False, "plan": None},
}
# Before format 6, a summary also had the fields of the other questions, always with these values.
_UNUSED: dict[str, Json] = {
    "target": {"curvature": None, "free_degrees": False},
    "goals": {"r_hat": 1, "gap_floor": 0},
    "plan": {"r_hat": 1, "gap_floor": 0, "undercut": 0, "curvature": None, "beta": 1}
    | {"free_degrees": False, "cost": None, "bounds": None},
}
# The arrays that format 6 named after their options.
_RENAMED = {"editable": "pattern", "cost_pairs": "cost", "costs": "cost_values"}
# Before format 6 a plan did not store its work limits, which were these. They must never change.
_WORK_LIMITS = {
    "rival_work": 40_000_000,
    "fewest_rivals": 12,
    "most_rivals": 200,
    "further_rivals": 4,
    "solved_receivers": 8,
    "listed_links": 32,
    "chord_steps": 30,
    "range_steps": 6,
    "secant_steps": 8,
    "joint_edits": 1_000_000,
    "own_columns": 20_000,
    "tightening_work": 40_000_000,
    "sender_work": 10_000,
    "nearest_receivers": 16,
    "tightening_steps": 60,
    "least_fall": 0.005,
    "series_terms": 12,
    "series_entries": 200,
    "series_cutoff": 0.002,
    "members_per_node": 8,
    "policy_rounds": 100,
    "policy_entries": 10_000_000,
    "enumeration_work": 40_000_000,
    "enumeration_setup_work": 3_000_000,
    "enumerated_edits": 300_000,
    "rescored_plans": 2000,
    "sampling_work": 50_000_000,
    "fewest_samples": 50,
}
# Before format 3 these figures were defined otherwise or not at all, so they are not checked.
_REDEFINED = "gap", "gap_floor", "undercut"
# Those formats had one claim for each question. It stands for the weakest of today's.
_WEAKEST = {("target", "global"): "unproven", ("goals", "local"): "first-order"}
# What stood before a path in one word of a command, up to format 4.
_BEFORE_PATH = re.compile(r"^(?:-[\w-]+=)?(?:each:)?(?:file:|@)?")


@dataclass(frozen=True)
class Migration:
    """The way from a folder of this format version to today's."""

    version: int

    def summary(self, stored: Json) -> Json:
        """Return summary.json with today's fields."""
        summary = dict(stored)
        for version, added in _ADDED_IN.items():
            if self.version < version:
                summary |= added
        if self.version < 4:
            on_weights = "goals" if summary["goals"] else "target"
            summary["question"] = on_weights if summary.get("plan") is None else "plan"
        if self.version < 3:
            summary["optimality"] = _WEAKEST.get((summary["question"], summary["optimality"]))
            summary |= dict.fromkeys(_REDEFINED, 0.0)
        if self.version < 6 and summary["question"] == "plan":
            summary["plan"] = {"details": {}} | summary["plan"]
        if self.version < 6:
            for name, value in _UNUSED[summary["question"]].items():
                if summary.pop(name, value) != value:
                    raise ValueError(f"its summary has the wrong {name}")
        return summary

    def arrays(self, stored: Arrays) -> Arrays:
        """Return proof.npz with today's arrays."""
        if self.version >= 6:
            return stored
        limits = {f"plan_work_{name}": np.array(value) for name, value in _WORK_LIMITS.items()}
        return {_RENAMED.get(name, name): array for name, array in stored.items()} | limits

    def text(self, cell: str) -> str:
        """Return the text of a cell. Before format 4, a formula after blank space had no guard."""
        return cell if self.version < 4 and re.match(r"'+\s", cell) else unguard(cell)

    def private_paths(self, command: str | None, labels: Sequence[str]) -> tuple[str, ...]:
        """Return the words of a command that may be paths. Before format 5 they were kept whole."""
        if self.version >= 5:
            return ()
        words = (_BEFORE_PATH.sub("", word) for word in shlex.split(command or ""))
        nodes = set(labels)
        return tuple(word for word in words if nodes.isdisjoint((word, word.rpartition("=")[0])))

    def excuses_name(self, name: str) -> bool:
        """Whether a goal's name cannot be checked against the stored labels.

        Before format 4 it had the `repr` of any label, such as a date, whose text does not give it.
        """
        listed = re.fullmatch("(?:the group of nodes|node) (.*)", name, re.DOTALL)
        if self.version >= 4 or not listed:
            return False
        try:
            literal_eval(listed[1])
        except (SyntaxError, ValueError):
            return True
        return False

    def multiplier_scale(
        self,
        arrays: Arrays,
        request: TargetRequest,
        target: Vector,
        delta: csr_array,
        multipliers: Vector,
    ) -> float:
        """Return the factor with which a target's stored multipliers prove their best bound.

        Before format 3, multipliers that proved a bound above J were scaled down until the two met.
        A shortfall then mostly offsets their excess. The factor is stored from format 6 on.
        """
        from ..enforce.certificate import certify_target, model_of

        if self.version >= 6:
            return float(arrays["multiplier_scale"])
        model = model_of(request, target)
        stored = certify_target(model, delta, multipliers, request.tol)
        if stored.defect or stored.optimality == "global":
            return 1.0
        problem, x = model.problem, model.variables(delta)
        assert x is not None
        terms = problem.duality_gap(x, multipliers)
        if not terms.signed_gap < terms.gap / 2:
            return 1.0
        # At the right scale, the prices of the free entries are J's gradient.
        free = x * ((x > problem.lower) & (x < problem.upper))
        gradient = problem.weight * (2 * x + problem.tau * np.sign(x))
        priced = float(free @ (problem.matrix.T @ multipliers))
        scale = float(free @ gradient) / priced if priced > 0 else 1.0
        rescaled = certify_target(model, delta, multipliers, request.tol, scale)
        return scale if rescaled.gap < stored.gap else 1.0

    def expected_summary(self, today: Json) -> Json:
        """Return the figures and outcomes that the summary must have."""
        if self.version >= 5:
            return today
        expected = today | {"goals": list(map(_with_last_places, today["goals"]))}
        if today["question"] == "plan":
            expected["gap"] = 0.0
        if self.version < 3:
            return {name: value for name, value in expected.items() if name not in _REDEFINED}
        return expected

    def expected_scores(self, today: Columns, summary: Json) -> Columns:
        """Return scores.csv. Before format 5, tied nodes were ranked in the order of their rows."""
        if self.version >= 5:
            return today
        # Equal targets are met only to within the error, which did not reorder their nodes.
        slack = 0 if summary["goals"] else 2 * summary["error"]
        return today | {
            "rank_before": _places(today["before"]),
            "rank_target": _places(today["target"]),
            "rank_after": _places(today["after"], slack),
        }

    def expected_plan(self, today: Columns, result: PlanResult) -> Columns:
        """Return plan.csv."""
        table = dict(today)
        if self.version < 4:
            headings = "step", "edit", "source", "target", "old_target", "weight"
            table = {name: today[name] for name in headings} | result._progress_table()
        for at, goal in enumerate(result.goals):
            if self.version < 5 and goal.kind == "top" and f"rank_{at + 1}" in table:
                places = (edit.values[at] for edit in result.edits)
                table[f"rank_{at + 1}"] = [None if np.isnan(it) else int(it) for it in places]
        return table


def _with_last_places(outcome: Json) -> Json:
    """Before format 5, the rank under a `top` goal was the last place of a tie."""
    if outcome["kind"] != "top":
        return outcome
    return outcome | {"rank_before": int(outcome["before"]), "rank_after": int(outcome["after"])}


def _places(scores: Vector, slack: float = 0) -> Indices:
    return np.argsort(ranking(scores, slack)) + 1
