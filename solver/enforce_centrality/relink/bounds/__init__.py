"""Proven bounds on all plans. `combined.py` lists them, and `bound.py` has what they share."""
