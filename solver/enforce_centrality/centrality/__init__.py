"""Katz and PageRank: their scores, adjoints and derivatives."""
