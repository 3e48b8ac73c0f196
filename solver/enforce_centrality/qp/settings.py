"""The sizes and spreads at which one method or linear solver takes over from another.

They can change how long a solve takes, but not what the certificate accepts. The constants of each
single method stand beside it.
"""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class QpSettings:
    """The settings, in groups by the file that reads them."""

    # solve.py

    # Newton's active set does not settle if the 1-norm shrinks entries by over the typical change.
    max_newton_threshold: float = 1
    # Plain PS-IPM fails once conductances span 1/δ, and neglects light entries somewhat earlier.
    wide_spread: float = 1e12
    # With this many variables it still goes first, since a few extreme ones rarely harm it.
    many_variables: int = 100_000
    # Rows this long on average are beyond most meshes, and so well joined that the diagonal serves.
    long_row: float = 16
    # Up to this spread of conductances, the preconditioner of Newton's first step serves them all.
    narrow_spread: float = 1e3

    # linear/__init__.py

    # With fewer rows, factorising is too quick for the many calls of an iterative solver to pay.
    min_iterative_rows: int = 1000
    # Up to this many entries, an ordering costs too little to be worth predicting.
    cheap_to_order: int = 150_000
    # A graph with this fraction of its rows in one breadth-first level has no sparse factor.
    small_world: float = 1 / 8
    # Levels this narrow prove that a sparse factor exists, whatever the ordering's width says.
    chain_width: int = 300
    # A dense block of this width is factorised in milliseconds.
    always_narrow: int = 600
    # A planar graph has width² near 50 times its size, and a solid mesh over 300 times.
    max_width_squared_per_row: float = 200

    # linear/iterative.py

    # The coarsest level is factorised as a dense matrix, which at this size takes milliseconds.
    coarsest_rows: int = 500
    # A coordinate list beats compressed rows only while its entries fit in the cache.
    cached_entries: int = 1_000_000


DEFAULT_QP_SETTINGS = QpSettings()
