"""The scores that a scenario asks for."""

from pathlib import Path

from enforce_centrality.enforce.targets import equalize_top, reverse_first, reverse_top

from ..launch.job import run
from ..storage.store import load_scores, save_arrays

SCENARIOS = {"S1": equalize_top, "S2": reverse_top, "S2-index": reverse_first}


def main(baseline: Path, scenario: str, fraction: float, output: Path) -> None:
    """Store the target with the baseline's α."""
    scores, alpha = load_scores(baseline)
    save_arrays(output, scores=SCENARIOS[scenario](scores, fraction), alpha=alpha)


if __name__ == "__main__":
    run(main)
