"""The computations of the paper's experiments. Each stores a record; none draws."""
