"""What the results for a target and for goals on weights have in common."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array

from ..constraints.certificate import Certificate
from ..constraints.members import resolve_nodes
from ..constraints.request import WeightRequest
from ..network.network import Network
from ..network.rules import Rules, check_rules
from ..support.wording import counted
from .contents import Arrays, Contents, Json, Namer, or_null, stored_pairs
from .folder import CHANGES
from .result import Result, certified_result

# What each kind of optimality makes of a change of weights.
_QUALITIES = {
    "global": "the smallest",
    "local": "locally smallest",
    "first-order": "first-order optimal",
    "unproven": "not proved to be the smallest",
}


class WeightContents(Contents):
    """A change of weights, whose cost J is bounded from below by multipliers."""

    answer = CHANGES, "a change"

    request: WeightRequest

    @property
    def symmetric(self) -> bool:
        return self.request.rules.symmetric

    @property
    def quality(self) -> str:
        """What the change is proved to be, such as "locally smallest"."""
        return _QUALITIES[self.result.optimality]

    @property
    def claim(self) -> str:
        if self.result.optimality == "unproven":
            return f"a change that is {self.quality}"
        if self.result.optimality == "global":
            return f"{self.quality} change"
        return f"a {self.quality} change"

    def _verdict(self, done: str, idle: str) -> str:
        """The verdict, given the words for a request that was met, and for one that held."""
        if not self.result.delta.nnz:
            return f"{idle} already, so nothing was changed."
        raised, lowered = self.counts.values()
        both = ", counting both directions of an edge" if self.symmetric else ""
        counts = f"It raises {counted(raised, 'weight')} and lowers {lowered:,}{both}."
        return f"{done} by {self.claim}. {counts}"

    @property
    def caveat(self) -> str | None:
        result = self.result
        if result.gap > result.tol:
            cause = f"The gap of {result.gap:.1e} exceeds the tolerance of {result.tol:g}"
            if result.optimality == "global":
                floor = f"{result.gap_floor:.1e}"
                return f"{cause}, but the rounding of the target alone accounts for up to {floor}."
            return f"{cause}. Rounding keeps any optimum from being proved, so none is claimed."
        if result.optimality == "first-order":
            return "The curvature could not be decided, so a nearby change may still be cheaper."
        return None

    def figures(self) -> Iterator[tuple[str, str]]:
        result = self.result
        yield "gap", f"{result.gap:.1e}"
        if result.undercut > result.tol:
            yield "undercut", f"{result.undercut:.1e}"
        if result.curvature is not None:
            yield "curvature", f"{result.curvature:.3g}"

    def _rules(self, name: Namer) -> Iterator[tuple[str, str]]:
        beta, cost = self.request.beta, self.request.rules.cost
        yield "may change", " ".join([*self._limits(name), *self._rules_on_degrees()])
        if cost is None:
            counts = "Every change counts by its size"
        elif isinstance(cost, str):
            counts = "A change counts as a share of its weight"
        else:
            pairs = counted(cost.nnz, "pair")
            counts = f"A change counts by its size times a cost, given for {pairs}"
        favours = "many small edits" if beta == 1 else "fewer edits the lower it is"
        yield "cost", f"{counts}. β is {beta:.4g}, which favours {favours}."

    def _limits(self, name: Namer) -> Iterator[str]:
        """Sentences on which weights may change, and how far."""
        rules = self.request.rules
        if rules.pattern is None:
            yield "The weight of any edge."
        else:
            yield f"The weights of {counted(rules.pattern.nnz, 'listed pair')}."
        if rules.sources is not None:
            yield self._only_sources(rules.sources, name)
        if rules.symmetric:
            yield "Both directions of an edge change alike."
        if rules.bounds:
            low, high = rules.bounds
            most = f" and at most {high:g}" if high < np.inf else ""
            yield f"A weight stays at least {low:g}{most} times its value."

    @abstractmethod
    def _rules_on_degrees(self) -> Iterator[str]:
        """Sentences on the out-degrees and the self-loops, where the measure has rules for them."""

    def record(self) -> Json:
        rules = self.request.rules
        return {
            "beta": float(self.request.beta),
            "free_degrees": rules.free_degrees,
            "cost": "given" if isinstance(rules.cost, csr_array) else rules.cost,
            "bounds": rules.bounds and list(map(or_null, rules.bounds)),
        }

    def arrays(self) -> Arrays:
        rules, arrays = self.request.rules, {}
        if rules.pattern is not None:
            arrays["editable"] = stored_pairs(rules.pattern)
        if rules.sources is not None:
            arrays["sources"] = rules.sources
        if isinstance(rules.cost, csr_array):
            arrays |= {"cost_pairs": stored_pairs(rules.cost), "costs": rules.cost.data}
        return arrays

    def _recertified(
        self, request: WeightRequest, certificate: Certificate, **fields: Any
    ) -> Result | str:
        """The stored change under a fresh certificate, or that certificate's fault."""
        stored = self.result
        return certificate.fault(request.tol) or certified_result(
            request,
            certificate,
            delta=stored.delta,
            multipliers=stored.multipliers,
            info=stored.info,
            _before=self.before,
            _provenance=self.provenance,
            **fields,
        )


def stored_rules(summary: Json, arrays: Arrays, network: Network, free_degrees: bool) -> Rules:
    """The rules that `WeightContents` stored, checked as new ones are."""

    def matrix(pairs: str, values: Any) -> csr_array:
        return coo_array((values, tuple(arrays[pairs])), shape=network.matrix.shape).tocsr()

    pattern = bounds = sources = None
    if "editable" in arrays:
        pattern = matrix("editable", np.ones(arrays["editable"].shape[1]))
    cost = matrix("cost_pairs", arrays["costs"]) if summary["cost"] == "given" else summary["cost"]
    if summary["bounds"] is not None:
        low, high = summary["bounds"]
        bounds = low, np.inf if high is None else high
    if "sources" in arrays:
        sources = resolve_nodes(Network(network.matrix), arrays["sources"].tolist(), "sources")
    return check_rules(
        network,
        pattern,
        summary["symmetric"],
        cost,
        bounds,
        sources=sources,
        free_degrees=free_degrees,
    )
