"""Targets solved under other settings than the public functions use."""

from types import SimpleNamespace

from enforce_centrality.enforce.katz import has_independent_rows
from enforce_centrality.enforce.solve import find_change
from enforce_centrality.qp.settings import QpSettings

# Under these, no factor counts as sparse.
FILLS_IN = {"always_narrow": 0, "max_width_squared_per_row": 0, "chain_width": 0}


def tuned(model, method="auto", **settings):
    """The certified answer, with the attributes that it would have as a result."""
    if method == "auto" and has_independent_rows(model):
        method = "exact"
    delta, _, certificate, info = find_change(model, method, 1e-8, 0, QpSettings(**settings))
    return SimpleNamespace(delta=delta, info=info, **vars(certificate))
