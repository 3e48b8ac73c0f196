"""Node numbers in the config, which count from 1."""

import numpy as np
from numpy.typing import ArrayLike

from enforce_centrality.arrays import Indices
from enforce_centrality.errors import InputError


def positions(numbers: ArrayLike, size: int, key: str) -> Indices:
    """Their positions in a network of `size` nodes."""
    found = np.asarray(numbers) - 1
    if found.max() >= size:
        raise InputError(f"config key '{key}': no node {found.max() + 1} among {size} nodes")
    return found
