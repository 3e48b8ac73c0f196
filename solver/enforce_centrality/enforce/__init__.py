"""The smallest change of weights that gives a target, which fixes every score."""
