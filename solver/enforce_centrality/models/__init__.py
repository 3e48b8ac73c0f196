"""From a network and a target to a `Problem`, and from its solution back to a network."""

from .base import Model
from .katz import katz_model
from .pagerank import pagerank_model

__all__ = ["Model", "katz_model", "pagerank_model"]
