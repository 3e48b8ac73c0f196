"""What computed a run's numbers, as its jobs' records have it."""

from collections import Counter, defaultdict

from enforce_centrality.support.wording import counted

from .tabular import Row


def tally(jobs: list[Row]) -> dict[str, list[str]]:
    """The values of each item, with their numbers of jobs unless every job has that value."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for provenance in jobs:
        for name, value in (provenance or {"enforce-centrality": "not recorded"}).items():
            counts[name].update(value if isinstance(value, list) else [value])
    return {
        name: [
            value if count == len(jobs) else f"{value} ({counted(count, 'job')})"
            for value, count in values.most_common()
        ]
        for name, values in counts.items()
    }
