"""The steps from a network to a row of cells.csv, one module a rule."""
