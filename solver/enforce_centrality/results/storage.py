"""The stored form of a result: what summary.json and proof.npz hold, and reading a folder back.

`load_result` returns what the files claim, and `verification` judges it. The fields are
described in docs/internals/proof.md.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv
from scipy.sparse import csr_array

from .. import goals
from ..centrality.measures import Measure, measure_class
from ..constraints.kinds import ResolvedGoal, resolve_goals
from ..constraints.members import resolve_nodes
from ..constraints.request import GoalRequest, TargetRequest, check_tol
from ..errors import InputError
from ..files.arrow import unwrap
from ..network.network import Network, as_network
from ..network.rules import WeightRules, check_rules
from ..relink.plan import TOL, Plan, PlanRequest
from ..relink.rules import LinkRules
from ..support.addresses import without_passwords
from ..support.arrays import with_data
from ..support.progress import progress
from ..support.version import __version__
from .folder import CHANGES, NETWORK, PROOF, SCORES, SUMMARY
from .migration import FORMAT_VERSION, Migration
from .plans import PlanResult
from .provenance import Provenance, with_texts
from .records import (
    Arrays,
    Json,
    array_fields,
    or_infinity,
    or_null,
    plain_fields,
    prefixed,
    stored_fields,
    stored_matrix,
    stored_pairs,
    without_prefix,
)
from .result import Result
from .tables import Columns
from .weights import GoalResult, TargetResult, WeightResult

# The question under which a comparison is stored. It has no certificate, and is not loaded.
COMPARISON = "comparison"
# For each sum that a goal may have: its array in proof.npz, and the key of its name in the summary.
_SUMS = {"who": ("goal_nodes", "name"), "other": ("goal_others", "other_name")}
# The beginnings of names in proof.npz.
_CONSTRAINTS, _PLAN, _PLAN_RULES = "constraints_", "plan_", "plan_rules_"
# Arrow needs each row to fit in a block, and a label may be a long address or a whole text.
_BLOCK_BYTES = 1 << 24
# The entries of a teleport vector sum to 1 to within this share.
_ROUNDING = 1e-12


def heading_of(question: str, measure: Measure) -> Json:
    """The fields that the summary of a comparison has too."""
    versions = {"format_version": FORMAT_VERSION, "version": __version__}
    return versions | {"question": question, "measure": measure.name}


def summary_of(result: Result) -> Json:
    """All of summary.json but the checksums."""
    request, network, changes = result._request, result._network, result.delta.data
    provenance = result._provenance.of(network)
    clean = provenance.cleaner()
    wanted = [_as_stored(goal, result._labels, clean) for goal in result._wanted]
    summary = heading_of(request.question, request.measure) | plain_fields(request.measure)
    summary |= {it.name: or_null(getattr(result, it.name)) for it in fields(result) if it.repr}
    summary |= {
        "provenance": provenance.public(),
        "alpha_given": request.measure.alpha,
        "tol": float(request.tol),
        "symmetric": request.rules.symmetric,
        "nodes": network.size,
        "directed": bool(network.directed) or not request.rules.symmetric,
        "raised": int((changes > 0).sum()),
        "lowered": int((changes < 0).sum()),
        "norm_fro": float(np.linalg.norm(changes)),
        "goals": [
            asdict(outcome) | {"goal": str(goal), "asked": goal.record()}
            for goal, outcome in zip(wanted, result.goals, strict=True)
        ],
        "info": with_texts(clean, dict(result.info)),
    }
    if isinstance(result, PlanResult):
        details = with_texts(without_passwords, result._details)
        found = {"bound": summary.pop("bound"), "details": details}
        return summary | {"plan": request.rules.record()[0] | found}
    cost = None if request.rules.cost is None else "given"
    summary |= {"beta": float(request.beta), "cost": cost, "bounds": None}
    summary |= plain_fields(request.rules)
    if isinstance(result, TargetResult):
        del summary["free_degrees"]
        if request.loops is not None:
            summary["loops"] = request.loops
    return summary


def _as_stored(goal: Any, labels: Sequence[str], clean: Callable[[str], str]) -> ResolvedGoal:
    """The goal under names that follow from the stored labels, so that `verify` can check them."""
    for field, members in goal.members.items():
        if members.is_named:
            goal = replace(goal, **{field: replace(members, name=clean(members.name))})
        elif members.name not in (names := members.possible_names(labels)):
            goal = replace(goal, **{field: replace(members, name=names[0])})
    return goal


def proof_of(result: Result) -> Arrays:
    """All of proof.npz: what the certificate needs beyond the tables and the summary."""
    request, matrix, wanted = result._request, result._network.matrix, result._wanted
    arrays = {"edges": stored_pairs(matrix), "weights": matrix.data} | array_fields(request.measure)
    for field, (key, _) in _SUMS.items() if wanted else ():
        sums = {at: it.members[field] for at, it in enumerate(wanted) if field in it.members}
        listed = [(at, node) for at, members in sums.items() for node in members.nodes]
        arrays[key] = np.array(listed, dtype=np.int64).reshape(-1, 2).T
        if any(members.is_weighted for members in sums.values()):
            arrays[f"{key}_weights"] = np.concatenate([it.weights for it in sums.values()])
    if isinstance(result, PlanResult):
        arrays |= prefixed(request.rules.record()[1], _PLAN_RULES)
        arrays |= prefixed(result._plan.record(), _PLAN)
    if isinstance(result, WeightResult):
        arrays |= {"multipliers": result.multipliers} | array_fields(request.rules)
    if isinstance(result, TargetResult):
        arrays["multiplier_scale"] = np.array(result._multiplier_scale)
    if isinstance(result, GoalResult):
        arrays |= prefixed(result._proof, _CONSTRAINTS)
    return arrays


class StoredResult(NamedTuple):
    """What a folder claims, in today's format.

    `answer` has the fields of a result that no certificate computes. `matrix`, `changes` and
    `scores` are the tables, which must agree with the certificate.
    """

    folder: Path
    migration: Migration
    summary: Json
    request: Any
    answer: dict[str, Any]
    matrix: csr_array
    changes: dict[str, csr_array]
    scores: Columns


def read_summary(folder: Path) -> Json:
    """summary.json as it stands, if this release knows its format."""
    path = folder / SUMMARY
    try:
        summary: Json = json.loads(path.read_bytes())
        version = summary["format_version"]
    except OSError as error:
        raise InputError(f"{folder} is not a result: {path}: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"{path} is not the summary of a result") from None
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path} has format version {version!r}; this release reads 1 to {FORMAT_VERSION}"
        )
    if summary.get("question") == COMPARISON:
        raise InputError(
            f"{folder} holds a comparison, which claims nothing that could be verified"
        )
    return summary


def load_result(folder: Path, summary: Json) -> StoredResult:
    """What the files hold, given what `read_summary` read. The request is checked as a new one."""
    migration = Migration(summary["format_version"])
    summary = migration.summary(summary)
    with np.load(folder / PROOF) as proof:
        arrays = migration.arrays(dict(proof))
    ranked = ["before", "target", "after", "rank_before", "rank_target", "rank_after"]
    table = read_own_table(folder / SCORES, ["node"], ranked)
    nodes, scores = table["node"].combine_chunks(), {name: unwrap(table[name]) for name in ranked}
    labels = _labels(nodes, migration)
    request = _stored_request(summary, arrays, labels)
    effect = ["effect"] if isinstance(request, GoalRequest) else []
    changes = _read_entries(folder / CHANGES, nodes, ["before", "after", "delta", *effect])
    matrix = _read_entries(folder / NETWORK, nodes, ["weight"])["weight"]
    matrix.eliminate_zeros()

    provenance = Provenance(**summary["provenance"])
    paths = migration.private_paths(provenance.command, labels)
    answer = {
        "info": summary["info"],
        "_before": scores["before"],
        "_provenance": provenance._replace(skipped=tuple(provenance.skipped), paths=paths),
    }
    if isinstance(request, PlanRequest):
        bound = or_infinity(summary["plan"]["bound"])
        answer["_plan"] = Plan.from_record(without_prefix(arrays, _PLAN), bound)
        answer["_details"] = dict(summary["plan"]["details"])
    else:
        answer |= {"delta": changes["delta"], "multipliers": arrays["multipliers"]}
    if isinstance(request, TargetRequest):
        change = scores["target"], changes["delta"], arrays["multipliers"]
        answer["_multiplier_scale"] = migration.multiplier_scale(arrays, request, *change)
    if isinstance(request, GoalRequest):
        answer["_proof"] = without_prefix(arrays, _CONSTRAINTS)
        answer["_effects"] = changes["effect"].data
    return StoredResult(folder, migration, summary, request, answer, matrix, changes, scores)


def _stored_request(summary: Json, arrays: Arrays, labels: Sequence[str]) -> Any:
    matrix = stored_matrix(arrays["edges"], arrays["weights"], len(labels))
    network = as_network(Network(matrix, labels, summary["directed"]))
    check_tol(summary["tol"])
    measure = _stored_measure(summary, arrays, network)
    wanted = _stored_goals(summary, arrays, network)
    shared: dict[str, Any] = {"network": network, "measure": measure, "tol": summary["tol"]}
    if summary["question"] == PlanRequest.question:
        links = LinkRules.from_record(network, summary["plan"], without_prefix(arrays, _PLAN_RULES))
        shared["tol"] = min(summary["tol"], TOL)
        return PlanRequest(**shared, goals=wanted, rules=links)

    options = stored_fields(WeightRules, summary, arrays, network.size)
    options.setdefault("pattern", None)
    if "sources" in options:
        by_position = Network(network.matrix)
        options["sources"] = resolve_nodes(by_position, options["sources"].tolist(), "sources")
    # Where the option does not apply it has its default, with which the summary is compared.
    options["free_degrees"] = bool(wanted and measure.dilutes and summary["free_degrees"])
    shared |= {"beta": summary["beta"], "rules": check_rules(network, **options)}
    if summary["question"] == TargetRequest.question and not wanted:
        return TargetRequest(**shared, loops=summary.get("loops"))
    has_objective = any(goal.is_objective for goal in wanted)
    if summary["question"] == GoalRequest.question and wanted and not has_objective:
        return GoalRequest(**shared, goals=wanted)
    raise ValueError("its goals are not those of its question")


def _stored_measure(summary: Json, arrays: Arrays, network: Network) -> Measure:
    kind = measure_class(summary["measure"])
    given = stored_fields(kind, summary, arrays, network.size)
    measure = kind.checked(network, **given | {"alpha": float(summary["alpha_given"])})
    # Checking normalises a vector again, and one rounding error in it could change the gap.
    for name in array_fields(measure).keys() & given.keys():
        if not np.allclose(getattr(measure, name), given[name], rtol=_ROUNDING, atol=0):
            raise ValueError(f"its {name} vector is not normalised")
        measure = replace(measure, **{name: given[name].astype(float, copy=False)})
    return measure


def _stored_goals(summary: Json, arrays: Arrays, network: Network) -> tuple[ResolvedGoal, ...]:
    """The goals, made again by their public functions, which check their numbers."""
    wanted, names = [], []
    for at, stored in enumerate(summary["goals"]):
        options, groups = dict(stored["asked"]), []
        names.append({field: options.pop(key, "") for field, (_, key) in _SUMS.items()})
        if (kind := options.pop("kind")) not in goals.__all__:
            raise ValueError(f"there is no goal {kind!r}")
        for key, _ in _SUMS.values():
            numbers, nodes = arrays[key]
            if (own := numbers == at).any():
                weights = arrays.get(f"{key}_weights", np.ones(nodes.size))[own]
                groups.append(goals.Group(tuple(nodes[own].tolist()), weights=tuple(weights)))
        wanted.append(getattr(goals, kind)(*groups, **options))
    resolved: Any = resolve_goals(Network(network.matrix), wanted) if wanted else ()
    return tuple(
        replace(goal, **{key: replace(it, name=name[key]) for key, it in goal.members.items()})
        for goal, name in zip(resolved, names, strict=True)
    )


def _labels(nodes: pa.Array, migration: Migration) -> list[str]:
    """The labels that were written as these cells."""
    if len(pc.unique(nodes)) < len(nodes):
        raise ValueError(f"{SCORES} lists a node twice")
    labels: list[str] = nodes.to_pylist()
    for node in pc.indices_nonzero(pc.starts_with(nodes, "'")).to_pylist():
        labels[node] = migration.text(labels[node])
    return labels


def _read_entries(path: Path, nodes: pa.Array, numbers: list[str]) -> dict[str, csr_array]:
    """A matrix for each column of numbers. Each stores one entry for every row of the table."""
    table = read_own_table(path, ["source", "target"], numbers)
    ends = pa.chunked_array(table["source"].chunks + table["target"].chunks, nodes.type)
    found = pc.index_in(ends, value_set=nodes)
    if found.null_count:
        raise ValueError(f"{path.name} names a node that has no score")
    rows = table.num_rows
    order = stored_matrix(unwrap(found).reshape(2, rows), np.arange(rows), len(nodes))
    if order.nnz < rows:
        raise ValueError(f"{path.name} lists a pair twice")
    return {name: with_data(order, unwrap(table[name])[order.data]) for name in numbers}


def read_own_table(path: Path, texts: list[str], numbers: list[str]) -> pa.Table:
    """Some columns of one of our own tables. Its dialect is known, so nothing is guessed."""
    progress.info(f"reading {path.name}")
    types = dict.fromkeys(texts, pa.string()) | dict.fromkeys(numbers, pa.float64())
    with path.open("rb") as file:
        return arrow_csv.read_csv(
            file,
            arrow_csv.ReadOptions(block_size=_BLOCK_BYTES, use_threads=False),
            arrow_csv.ParseOptions(newlines_in_values=True),
            arrow_csv.ConvertOptions(
                column_types=types, include_columns=list(types), null_values=[]
            ),
        )
