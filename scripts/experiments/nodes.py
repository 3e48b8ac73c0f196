"""Node numbers in the config, which count from 1."""

import numpy as np
from numpy.typing import ArrayLike

from enforce_centrality.errors import InputError
from enforce_centrality.support.arrays import Indices


def positions(numbers: ArrayLike, size: int, key: str) -> Indices:
    """Their positions in a network of `size` nodes."""
    found = np.asarray(numbers) - 1
    if found.max() >= size:
        raise InputError(f"config key '{key}': no node {found.max() + 1} among {size} nodes")
    return found
