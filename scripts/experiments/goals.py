"""One goal on one network at one β: the locally smallest change that meets it."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from enforce_centrality.api.reach import reach_katz, reach_pagerank
from enforce_centrality.errors import InfeasibleTarget, InputError, NotConverged

from ..launch.job import run
from ..measure.metrics import sizes
from ..storage.networks import load_network
from ..storage.store import load_scores, save_matrix, save_record
from ..storage.unanswered import CERTIFIED, save_unanswered
from .configured import configured_goal, in_words

_FIGURES = ("objective", "error", "gap", "optimality")


def main(
    matrix: Path,
    source: dict[str, Any],
    baseline: Path,
    settings: dict[str, Any],
    delta: Path,
    output: Path,
) -> None:
    """`settings` has the measure, β and tolerance, the `goal`'s name and what is `wanted` by it."""
    network = load_network(matrix, source)
    scores, alpha = load_scores(baseline)
    reach: Any = reach_katz if settings["measure"] == "katz" else reach_pagerank
    try:
        goal = configured_goal(settings["wanted"], network, scores)
        result = reach(network, goal, alpha=alpha, beta=settings["beta"], tol=settings["tol"])
    except InputError as error:
        raise InputError(f"config key 'goals.wanted.{settings['goal']}': {error}") from None
    except (InfeasibleTarget, NotConverged) as error:
        save_unanswered(error, settings | {"asked": in_words([goal], network)}, delta, output)
        return
    record = settings | {name: getattr(result, name) for name in _FIGURES}
    record |= {"alpha": alpha, "status": CERTIFIED}
    record |= {"outcome": asdict(result.goals[0])} | sizes(network.matrix, result.delta)
    save_matrix(delta, result.delta)
    save_record(output, record)
    print(f"{result.goals[0].goal}: objective {result.objective:.9g}, locally smallest")


if __name__ == "__main__":
    run(main)
