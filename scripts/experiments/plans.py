"""One plan of whole links on one network, with the rules of thumb beside it where they apply."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from enforce_centrality.api.option_files import with_files_read
from enforce_centrality.api.plans import relink_katz, relink_pagerank
from enforce_centrality.centrality.measures import checked_measure
from enforce_centrality.errors import InfeasibleTarget, InputError, NotConverged
from enforce_centrality.files.lists import read_nodes
from enforce_centrality.options.links import NODE_OPTIONS
from enforce_centrality.relink.problem import LinkProblem

from ..launch.job import run
from ..storage.networks import load_network, read_table
from ..storage.store import load_scores, save_matrix, save_record
from ..storage.unanswered import CERTIFIED, save_unanswered
from .configured import configured_goal, configured_nodes, in_words
from .rules_of_thumb import RULES, rules_apply, scores_by_rule

# Each link of a rule of thumb costs a solve, so the rules are followed for at most this many.
_MOST_RULE_LINKS = 200


def main(
    matrix: Path,
    source: dict[str, Any],
    baseline: Path,
    settings: dict[str, Any],
    delta: Path,
    output: Path,
) -> None:
    """`settings` has the measure, the `plan`'s name, and the `request` that the config gives it."""
    network, request = load_network(matrix, source), settings["request"]
    scores, alpha = load_scores(baseline)
    relink: Any = relink_katz if settings["measure"] == "katz" else relink_pagerank
    try:
        wanted = [configured_goal(goal, network, scores) for goal in request["wanted"]]
        measure = checked_measure(network, settings["measure"], alpha=alpha)
        given = dict(request)
        for key in request.keys() & NODE_OPTIONS:
            given[key] = configured_nodes(request[key], network, scores, read_nodes)
        options = with_files_read(
            network, measure, wanted, given, partial(read_table, network=network)
        )
        result = relink(network, wanted, alpha=alpha, **options)
    except InputError as error:
        raise InputError(f"config key 'goals.plans.{settings['plan']}': {error}") from None
    except (InfeasibleTarget, NotConverged) as error:
        save_unanswered(error, settings | {"asked": in_words(wanted, network)}, delta, output)
        return
    problem, rules = LinkProblem(result._request), {}
    # The rules of thumb know no costs and no decided edits, so they would not compare fairly.
    if rules_apply(problem) and not request.keys() & {"cost", "start"}:
        (node,), links = problem.request.goals[0].nodes, min(len(result.edits), _MOST_RULE_LINKS)
        for rule, name in RULES.items():
            rules[name] = [float(after[node]) for after in scores_by_rule(problem, rule, links)]
    record = {name: getattr(result, name) for name in ("objective", "bound", "optimality", "alpha")}
    record |= {
        "status": CERTIFIED,
        "outcomes": list(map(asdict, result.goals)),
        "edits": list(map(asdict, result.edits)),
    }
    save_matrix(delta, result.delta)
    save_record(output, settings | record | {"rules_of_thumb": rules})
    print(f"{len(result.edits)} edits, with the bound {result.bound:.9g}: {result.optimality}")


if __name__ == "__main__":
    run(main)
