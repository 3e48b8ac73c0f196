"""Our solver and general ones on the same problem, under one judge."""
