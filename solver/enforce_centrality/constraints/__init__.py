"""Goals as constraints on the scores, and the proofs that put them out of reach."""
