"""What a crawl forbids, as ordinary rules of a plan, so that a stored plan verifies alone."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from ..centrality.measures import Measure
from ..errors import InputError
from ..network.network import Network
from ..support.arrays import Indices
from .rules import LinkRules


def with_crawl_rules(rules: LinkRules, network: Network, measure: Measure) -> LinkRules:
    """Add what the network's file forbids: the pairs that a filter left out, and a site's rules."""
    rules = replace(rules, forbid=_union(rules.forbid, network.filtered, rules.symmetric))
    if (site := network.site) is None:
        return rules
    rules = replace(
        rules,
        sources=_editable(network, rules.sources, site.sources, "source"),
        forbid=_union(rules.forbid, site.linked, rules.symmetric),
    )
    if rules.symmetric:
        rules = replace(rules, targets=_editable(network, rules.targets, site.sources, "target"))
    if rules.edits == ("add",):
        return rules
    root = site.home if rules.reachable_from is None else rules.reachable_from
    return replace(
        rules,
        keep=_union(rules.keep, site.template, rules.symmetric),
        reachable_from=int(measure.scores(network.matrix).argmax()) if root is None else root,
    )


def _union(pairs: csr_array | None, more: csr_array | None, symmetric: bool) -> csr_array | None:
    if more is None or not more.nnz:
        return pairs
    union = more.astype(float) if pairs is None else pairs + more
    return csr_array((union + union.T if symmetric else union).sign())


def _editable(network: Network, named: Indices | None, pages: Indices, end: str) -> Indices:
    """Return those of the named nodes that are pages whose links can be edited."""
    if named is None:
        return pages
    if not (editable := np.intersect1d(named, pages)).size:
        raise InputError(
            f"no {end} can be edited: the crawl has no page with links for {network.names(named)}"
        )
    return editable
