"""Proofs that goals are out of reach: the limits of the scores, the proofs, and their words."""
