"""One goal on one network at one β: the locally smallest change that meets it."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

from enforce_centrality import goals
from enforce_centrality.api.goals import reach_katz, reach_pagerank
from enforce_centrality.enforce.targets import ranking
from enforce_centrality.errors import InputError
from enforce_centrality.network.network import Network
from enforce_centrality.support.arrays import Vector

from ..launch.job import run
from ..measure.metrics import sizes
from ..storage.store import load_labels, load_matrix, load_scores, save_matrix, save_record

_CERTIFIED = ("objective", "error", "gap", "gap_floor", "optimality")


def main(matrix: Path, baseline: Path, settings: dict[str, Any], delta: Path, output: Path) -> None:
    """`settings` has the measure, β and tolerance, the `goal`'s name and what is `wanted` by it."""
    network = Network(load_matrix(matrix), [str(label) for label in load_labels(matrix)])
    scores, alpha = load_scores(baseline)
    reach: Any = reach_katz if settings["measure"] == "katz" else reach_pagerank
    try:
        goal = _goal(settings["wanted"], network, scores)
        result = reach(network, goal, alpha=alpha, beta=settings["beta"], tol=settings["tol"])
    except InputError as error:
        raise InputError(f"config key 'goals.wanted.{settings['goal']}': {error}") from None
    record = settings | {name: getattr(result, name) for name in _CERTIFIED} | {"alpha": alpha}
    record |= {"outcome": asdict(result.goals[0])} | sizes(network.matrix, result.delta)
    save_matrix(delta, result.delta)
    save_record(output, record)
    print(f"{result.goals[0].goal}: objective {result.objective:.9g}, locally smallest")


def _goal(wanted: dict[str, Any], network: Network, scores: Vector) -> goals.Goal:
    """The keys of `wanted` are those that the schema allows for its kind."""

    def node(name: str | int) -> Any:
        place = re.fullmatch(r"rank:(\d+)", str(name))
        if not place or name in (network.labels or ()):
            return str(name)
        if not 1 <= int(place[1]) <= network.size:
            raise InputError(f"there is no rank {place[1]} among {network.size} nodes")
        return network.label(ranking(scores)[int(place[1]) - 1])

    named = [wanted[key] for key in ("who", "other") if key in wanted]
    nodes = [list(map(node, who)) if isinstance(who, list) else node(who) for who in named]
    numbers = {key: wanted[key] for key in ("score", "times", "k") if key in wanted}
    return getattr(goals, wanted["kind"])(*nodes, **numbers)


if __name__ == "__main__":
    run(main)
