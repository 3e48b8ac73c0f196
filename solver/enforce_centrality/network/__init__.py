"""A weighted network with its labels, and the rules on which of its weights may change."""
