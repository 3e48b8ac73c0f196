"""The goals that are timed beside IPOPT, on real networks of more than 1,000 nodes.

A goal is its kind, whom it is about, and the keywords of its function. "group:a" is the first of
the retweets' two political groups.
"""

from ..comparison.trial import Record

FILES = {
    "PGPgiantcompo": "{mirror}/Arenas/PGPgiantcompo.mat",
    "gre_1107": "{mirror}/HB/gre_1107.mat",
    "wiki-Vote": "{mirror}/../networks/wiki-Vote.txt.gz",
    "retweets": "{mirror}/../networks/retweets.csv",
}
GROUPS = "{mirror}/../networks/retweets_groups.csv"

_KATZ = {"PGPgiantcompo": 0.01174, "wiki-Vote": 0.01108}
_CASES: tuple[tuple[str, str, float, tuple[str, object, Record], Record], ...] = (
    ("PGPgiantcompo", "pagerank", 1, ("cap", None, {"score": 0.001123}), {}),
    ("PGPgiantcompo", "pagerank", 0.5, ("top", "348", {"k": 10}), {}),
    ("PGPgiantcompo", "pagerank", 0.5, ("at_most", "6933", {"times": 0.7}), {"symmetric": True}),
    ("PGPgiantcompo", "katz", 1, ("cap", None, {"score": 2.56}), {}),
    ("PGPgiantcompo", "katz", 0.5, ("top", "4977", {"k": 10}), {}),
    ("wiki-Vote", "pagerank", 0.5, ("top", "3034", {"k": 10}), {}),
    ("wiki-Vote", "katz", 0.5, ("top", "2560", {"k": 10}), {}),
    ("gre_1107", "pagerank", 1, ("at_least", ["344", "117", "173"], {"times": 1.3}), {}),
    ("retweets", "pagerank", 1, ("at_least", "group:a", {"score": 0.5}), {}),
    ("retweets", "pagerank", 0.5, ("at_most", "group:a", {"score": 0.4}), {"bounds": (0.2, 3)}),
)


def cases() -> list[Record]:
    """Each as a trial's settings."""
    return [
        {
            "network": network,
            "measure": measure,
            "goal": goal,
            "options": options
            | {"beta": beta, "alpha": _KATZ[network] if measure == "katz" else 0.85},
        }
        for network, measure, beta, goal, options in _CASES
    ]
