"""A plan's options, checked and with nodes as positions, and their stored form.

`options/links.py` declares them. Here each is handled by its kind.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from sys import float_info
from typing import Any

import numpy as np
from scipy.sparse import csr_array, issparse

from ..constraints.members import resolve_nodes
from ..errors import InputError
from ..files.tables.frames import cost_edges, pattern_edges
from ..network.edges import Edges, is_a
from ..network.edits import EDIT_KINDS, NO_NODE, listed_edits, steps_of_edits
from ..network.network import Network
from ..network.rules import check_undirected, checked_costs, checked_pairs
from ..options.fields import Kind, option_fields
from ..options.links import LinkOptions
from ..support.arrays import Indices, Vector
from ..support.messages import message_of
from ..support.progress import log
from ..support.wording import counted, first_few

_FIELDS = option_fields(LinkOptions)
# JSON holds the options of these kinds, and the others are stored as arrays.
_PLAIN_KINDS = Kind.SWITCH, Kind.COUNT, Kind.NUMBER, Kind.EDIT_KINDS
# A sentence on a rule names this many nodes.
_NAMES_SHOWN = 4
_DONE = {"add": "added", "remove": "removed", "rewire": "given another target"}


@dataclass(frozen=True, eq=False)
class LinkRules(LinkOptions):
    """The rules that a plan obeys."""

    def costs(self, steps: Indices) -> Vector:
        """Return the cost of each step, which is that of its new pair if it has one."""
        if self.cost is None:
            return np.ones(len(steps))
        sources, old, new = steps.T
        given = values_at(self.cost, sources, np.where(new == NO_NODE, old, new))
        return np.where(given > 0, given, 1.0)

    def sentences(self, name: Callable[[int], str]) -> Iterator[str]:
        """Say which links may be edited, and how many. `name` spells a node's position."""
        what = "Whole links" if self.unit is None else f"Weight, in units of {self.unit:g},"
        yield f"{what} may be {' or '.join(_DONE[kind] for kind in self.edits)}."
        if self.budget is not None and self.cost is not None:
            yield f"The edits cost at most {spelt_cost(self.budget)} in all."
        elif self.budget is not None:
            yield f"It has at most {counted(self.budget, 'edit')}."
        for keyword, field in _FIELDS.items():
            value = getattr(self, keyword)
            if value is None or value is False or not field.sentence:
                continue
            if field.kind in (Kind.NODE, Kind.NODES):
                value = first_few(np.atleast_1d(value).tolist(), _NAMES_SHOWN, name)
            elif field.kind in (Kind.PAIRS, Kind.EDIT_COSTS):
                value = value.nnz
            elif field.kind is Kind.EDITS:
                value = len(value)
            phrase = counted(value, field.noun) if field.noun else value
            yield field.sentence.format(phrase, side="at" if self.symmetric else "from")

    def record(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return the rules in two parts: what JSON can hold, and the arrays that are set."""
        plain, arrays = {}, {}
        for name, field in _FIELDS.items():
            value = getattr(self, name)
            if field.kind in _PLAIN_KINDS:
                plain[name] = value
            elif issparse(value):
                arrays[name] = np.column_stack(value.nonzero())
                if field.kind is Kind.EDIT_COSTS:
                    arrays[f"{name}_values"] = value.data
            elif value is not None:
                arrays[name] = np.atleast_1d(value)
        return plain, arrays

    @classmethod
    def from_record(
        cls, network: Network, plain: Mapping[str, Any], arrays: Mapping[str, Any]
    ) -> "LinkRules":
        """Return the rules that `record` gave, checked as new ones are. Raises `InputError`."""
        options = {}
        for name, field in _FIELDS.items():
            if field.kind in _PLAIN_KINDS and name in plain:
                options[name] = plain[name]
            elif name in arrays:
                options[name] = _from_arrays(network, name, arrays)
        return _checked_rules(network, options)


def checked_link_rules(network: Network, options: Mapping[str, Any]) -> LinkRules:
    """Return the rules that a caller's options give, or raise an `InputError` with the cause.

    A decided edit may state a weight. The plan does not use it, so another one gets a warning.
    """
    given = dict(options)
    decided = [] if given.get("start") is None else listed_edits(given["start"], "start")
    given["start"] = decided
    for name, value in given.items():
        if value is not None:
            given[name] = _by_position(network, name, value)
    rules = _checked_rules(network, given)
    for edit, (source, old, _) in zip(decided, given["start"], strict=True):
        full = network.median_weight if old == NO_NODE else network.matrix[source, old]
        own = rules.unit or full
        if edit.weight and own and not np.isclose(edit.weight, own, atol=0):
            log.warning(f"{edit.place}: its weight in the plan is {own:g}, not {edit.weight:g}")
    return rules


def _by_position(network: Network, name: str, value: Any) -> Any:
    """Replace the labels of nodes with their positions, and read a frame of pairs."""
    match _FIELDS[name].kind:
        case Kind.NODES:
            return resolve_nodes(network, value, name)
        case Kind.NODE:
            node, *more = resolve_nodes(network, value, name).tolist()
            if more:
                raise InputError(f"{name} must be one node, not {value!r}")
            return node
        case Kind.EDITS:
            return steps_of_edits(network, listed_edits(value, name))
        case Kind.PAIRS:
            is_empty = is_a(value, "pandas", "DataFrame") and not len(value)
            return [] if is_empty else pattern_edges(value)
        case Kind.EDIT_COSTS:
            return cost_edges(value)
    return value


def _checked_rules(network: Network, options: Mapping[str, Any]) -> LinkRules:
    symmetric = bool(options.get("symmetric"))
    if symmetric:
        check_undirected(network)
    checked = {}
    for name, value in options.items():
        if value is not None or name == "edits":
            # Without costs, the budget counts edits.
            is_count = name == "budget" and options.get("cost") is None
            kind = Kind.COUNT if is_count else _FIELDS[name].kind
            checked[name] = _checked(network, name, kind, value, symmetric)
    return LinkRules(**checked)


def _checked(network: Network, name: str, kind: Kind, value: Any, symmetric: bool) -> Any:
    match kind:
        case Kind.SWITCH:
            return bool(value)
        case Kind.COUNT:
            return whole_number(value, name)
        case Kind.NUMBER:
            return _positive_number(value, name)
        case Kind.EDIT_KINDS:
            return _edit_kinds(value)
        case Kind.EDITS:
            return value if len(value) else None
        case Kind.EDIT_COSTS:
            return _edit_costs(network, value, symmetric)
        case Kind.PAIRS:
            try:
                return checked_pairs(network, value, symmetric, "it")
            except InputError as error:
                raise InputError(f"{name}: " + message_of(error)) from None
    return value


def _edit_kinds(edits: Any) -> tuple[str, ...]:
    kinds = list(edits) if isinstance(edits, Iterable) and not isinstance(edits, str) else [edits]
    if not kinds or not all(isinstance(kind, str) and kind in EDIT_KINDS for kind in kinds):
        raise InputError(
            f"edits must be 'add', 'remove', 'rewire' or a list of these, not {edits!r}"
        )
    return tuple(kind for kind in EDIT_KINDS if kind in kinds)


def _edit_costs(network: Network, cost: Any, symmetric: bool) -> csr_array:
    """Return the costs that were given. A symmetric edit has the higher one of its two."""
    if isinstance(cost, str):
        raise InputError(f"the cost of a plan's edits must be given pair by pair, not as {cost!r}")
    is_dense = not (issparse(cost) or hasattr(cost, "items") or isinstance(cost, Edges))
    # Of a dense matrix only the editable pairs are checked and kept, and here that may be any.
    editable = csr_array(1 - np.eye(network.size)) if is_dense else network.matrix
    costs = checked_costs(network, cost, editable)
    costs = csr_array(costs.maximum(costs.T) if symmetric else costs)
    costs.sum_duplicates()
    return costs


def _positive_number(amount: Any, name: str) -> float:
    is_number = isinstance(amount, Real) and not isinstance(amount, bool)
    if not (is_number and 0 < amount <= float_info.max):
        raise InputError(f"{name} must be a positive number, not {amount!r}")
    return float(amount)


def whole_number(count: Any, name: str) -> int:
    """Check a number of edits."""
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
        raise InputError(f"{name} must be a whole number of edits, at least 1, not {count!r}")
    return int(count)


def _from_arrays(network: Network, name: str, arrays: Mapping[str, Any]) -> Any:
    """Check a stored list whose items hold positions of nodes, and return the option."""
    kind, nodes = _FIELDS[name].kind, np.asarray(arrays[name])
    shape = {Kind.PAIRS: (2,), Kind.EDIT_COSTS: (2,), Kind.EDITS: (3,)}.get(kind, ())
    least = NO_NODE if kind is Kind.EDITS else 0
    is_list = nodes.dtype.kind in "iu" and nodes.ndim > 0 and nodes.shape[1:] == shape
    if not is_list or ((nodes < least) | (nodes >= network.size)).any():
        raise InputError(f"the stored {name} must list positions of the network's nodes")
    match kind:
        case Kind.NODE:
            return nodes.item()
        case Kind.NODES:
            return np.unique(nodes)
        case Kind.PAIRS:
            return csr_array((np.ones(len(nodes)), tuple(nodes.T)), network.matrix.shape)
        case Kind.EDIT_COSTS:
            return csr_array((arrays[f"{name}_values"], tuple(nodes.T)), network.matrix.shape)
    return nodes


def spelt_cost(cost: float) -> str:
    """Return a cost with the digits that keep it within `COST_ROUNDING`, so it can be a budget."""
    return f"{cost:.13g}"


def values_at(matrix: csr_array, rows: Indices, columns: Indices) -> Vector:
    """Return the entries of `matrix` at these pairs, and 0 where the column is `NO_NODE`."""
    values, given = np.zeros(rows.size), columns != NO_NODE
    if matrix.nnz and given.any():
        values[given] = matrix[rows[given], columns[given]]
    return values
