"""The options of a plan: which whole links may be edited, and how many."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from sys import float_info
from typing import Any

import numpy as np
from scipy.sparse import csr_array, issparse

from ..errors import InputError
from ..network.edges import Edges
from ..network.edits import KINDS, NO_NODE
from ..network.network import Network
from ..network.rules import CostLike, PatternLike, check_rules
from ..support.arrays import Indices, Vector
from ..support.wording import counted, first_few

_LIMITS = ("budget", "per_node", "per_target", "unit")
_PAIRS = ("pattern", "keep", "forbid")


@dataclass(frozen=True, eq=False)
class LinkRules:
    """The options of `relink_pagerank` and `relink_katz`, checked and with nodes as positions.

    `sources` and `targets` are sorted. `pattern`, `keep` and `forbid` store a one for each pair
    that they list, `cost` stores the costs that were given, and `start` has a row for each step.
    None means that the option sets no limit.
    """

    edits: tuple[str, ...] = ("add",)
    sources: Indices | None = None
    targets: Indices | None = None
    pattern: csr_array | None = None
    keep: csr_array | None = None
    forbid: csr_array | None = None
    cost: csr_array | None = None
    budget: float | None = None
    per_node: int | None = None
    per_target: int | None = None
    start: Indices | None = None
    reachable_from: int | None = None
    unit: float | None = None
    symmetric: bool = False

    def costs(self, steps: Indices) -> Vector:
        """Return the cost of each step, which is that of its new pair if it has one."""
        if self.cost is None:
            return np.ones(len(steps))
        sources, old, new = steps.T
        given = values_at(self.cost, sources, np.where(new == NO_NODE, old, new))
        return np.where(given > 0, given, 1.0)

    def sentences(self, name: Callable[[int], str]) -> Iterator[str]:
        """Sentences on which whole links may be edited, and how many."""
        done = {"add": "added", "remove": "removed", "rewire": "given another target"}
        what = "Whole links" if self.unit is None else f"Weight, in units of {self.unit:g},"
        yield f"{what} may be {' or '.join(done[kind] for kind in self.edits)}."
        if self.sources is not None:
            side = "at" if self.symmetric else "from"
            yield f"Only the links {side} {first_few(self.sources, 4, name)} may change."
        if self.targets is not None:
            yield f"New links may go only to {first_few(self.targets, 4, name)}."
        if self.pattern is not None:
            yield f"Only {counted(self.pattern.nnz, 'listed pair')} may gain or lose a link."
        if self.keep is not None:
            yield f"The plan keeps {counted(self.keep.nnz, 'listed link')}."
        if self.forbid is not None:
            yield f"No link may be added at {counted(self.forbid.nnz, 'listed pair')}."
        if self.start is not None:
            yield f"It begins with {counted(len(self.start), 'given edit')}."
        if self.cost is not None:
            priced = counted(self.cost.nnz, "listed pair", "has a cost of its/have a cost of their")
            yield f"An edit costs 1, but {priced} own."
        if self.budget is not None and self.cost is not None:
            yield f"The edits cost at most {spelt_cost(self.budget)} in all."
        elif self.budget is not None:
            yield f"It has at most {counted(self.budget, 'edit')}."
        if self.per_node is not None:
            yield f"One source gets at most {counted(self.per_node, 'edit')}."
        if self.per_target is not None:
            yield f"One target gets at most {counted(self.per_target, 'new link')}."
        if self.reachable_from is not None:
            yield f"Whatever can be reached from {name(self.reachable_from)} stays reachable."
        if self.symmetric:
            yield "Each edit covers both directions."

    def record(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return the rules in two parts: what JSON can hold, and the arrays that are set."""
        settings = {name: getattr(self, name) for name in _LIMITS}
        nodes = {"sources": self.sources, "targets": self.targets, "start": self.start}
        arrays: dict[str, Any] = {name: each for name, each in nodes.items() if each is not None}
        for name in (*_PAIRS, "cost"):
            if (marked := getattr(self, name)) is not None:
                arrays[name] = np.column_stack(marked.nonzero())
        if self.cost is not None:
            arrays["cost_values"] = self.cost.data
        if self.reachable_from is not None:
            arrays["reachable_from"] = np.array([self.reachable_from])
        return {"edits": list(self.edits), **settings, "symmetric": self.symmetric}, arrays

    @classmethod
    def from_record(
        cls, network: Network, settings: Mapping[str, Any], arrays: Mapping[str, Any]
    ) -> "LinkRules":
        """Return the rules that `record` gave, checked as new ones are. Raises `InputError`."""
        options = {name: settings.get(name) for name in ("edits", *_LIMITS)}
        for name in {"sources", "targets"} & set(arrays):
            options[name] = np.unique(_positions(network, arrays[name], name, ()))
        for name in {*_PAIRS, "cost"} & set(arrays):
            ends = _positions(network, arrays[name], name, (2,)).T
            values = arrays["cost_values"] if name == "cost" else np.ones(ends.shape[1])
            options[name] = csr_array((values, tuple(ends)), network.matrix.shape)
        if "start" in arrays:
            options["start"] = _positions(network, arrays["start"], "start", (3,), NO_NODE)
        if "reachable_from" in arrays:
            (root,) = _positions(network, arrays["reachable_from"], "reachable_from", ())
            options["reachable_from"] = int(root)
        return check_link_rules(network, symmetric=bool(settings.get("symmetric")), **options)


def check_link_rules(
    network: Network,
    *,
    edits: Any = "add",
    sources: Indices | None = None,
    targets: Indices | None = None,
    pattern: PatternLike | None = None,
    keep: PatternLike | None = None,
    forbid: PatternLike | None = None,
    cost: CostLike | None = None,
    budget: Any = None,
    per_node: Any = None,
    per_target: Any = None,
    start: Indices | None = None,
    reachable_from: int | None = None,
    unit: Any = None,
    symmetric: bool = False,
) -> LinkRules:
    """Return the rules that these options give, or raise an `InputError` that names the cause."""
    kinds = list(edits) if isinstance(edits, Iterable) and not isinstance(edits, str) else [edits]
    if not kinds or not all(isinstance(kind, str) and kind in KINDS for kind in kinds):
        raise InputError(
            f"edits must be 'add', 'remove', 'rewire' or a list of these, not {edits!r}"
        )
    return LinkRules(
        edits=tuple(kind for kind in KINDS if kind in kinds),
        sources=sources,
        targets=targets,
        pattern=check_rules(network, pattern, symmetric).pattern,
        keep=_marked(network, keep, "keep", symmetric),
        forbid=_marked(network, forbid, "forbid", symmetric),
        cost=_costs(network, cost, symmetric),
        budget=whole_number(budget, "budget") if cost is None else _amount(budget, "budget"),
        per_node=whole_number(per_node, "per_node"),
        per_target=whole_number(per_target, "per_target"),
        start=start if start is not None and len(start) else None,
        reachable_from=reachable_from,
        unit=_amount(unit, "unit"),
        symmetric=bool(symmetric),
    )


def spelt_cost(cost: float) -> str:
    """Return a cost with the digits that keep it within `COST_ROUNDING`, so it can be a budget."""
    return f"{cost:.13g}"


def values_at(matrix: csr_array, rows: Indices, columns: Indices) -> Vector:
    """Return the entries of `matrix` at these pairs, and 0 where the column is `NO_NODE`."""
    values, given = np.zeros(rows.size), columns != NO_NODE
    if matrix.nnz and given.any():
        values[given] = matrix[rows[given], columns[given]]
    return values


def _marked(network: Network, pairs: Any, name: str, symmetric: bool) -> csr_array | None:
    try:
        return None if pairs is None else check_rules(network, pairs, symmetric).pattern
    except InputError as error:
        raise InputError(f"{name}: {str(error).replace('the pattern', 'it')}") from None


def _costs(network: Network, cost: Any, symmetric: bool) -> csr_array | None:
    """Return the costs that were given. A symmetric edit has the higher one of its two."""
    if cost is None:
        return None
    if isinstance(cost, str):
        raise InputError(f"the cost of a plan's edits must be given pair by pair, not as {cost!r}")
    is_dense = not (issparse(cost) or hasattr(cost, "items") or isinstance(cost, Edges))
    # Of a dense matrix only the editable pairs are checked and kept, and here that may be any.
    every_pair = 1 - np.eye(network.size) if is_dense else None
    costs = check_rules(network, every_pair, False, cost).cost
    assert isinstance(costs, csr_array)
    costs = csr_array(costs.maximum(costs.T) if symmetric else costs)
    costs.sum_duplicates()
    return costs


def _amount(amount: Any, name: str) -> float | None:
    if amount is None:
        return None
    is_number = isinstance(amount, Real) and not isinstance(amount, bool)
    if not (is_number and 0 < amount <= float_info.max):
        raise InputError(f"{name} must be a positive number, not {amount!r}")
    return float(amount)


def whole_number(count: Any, name: str) -> int | None:
    """Check a number of edits, which may be None."""
    if count is None:
        return None
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
        raise InputError(f"{name} must be a whole number of edits, at least 1, not {count!r}")
    return int(count)


def _positions(
    network: Network, stored: Any, name: str, shape: tuple[int, ...], least: int = 0
) -> Indices:
    """Check a stored list whose items have this shape and hold positions of nodes."""
    nodes = np.asarray(stored)
    is_list = nodes.dtype.kind in "iu" and nodes.ndim > 0 and nodes.shape[1:] == shape
    if not is_list or ((nodes < least) | (nodes >= network.size)).any():
        raise InputError(f"the stored {name} must list positions of the network's nodes")
    return nodes
