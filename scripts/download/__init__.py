"""How a matrix gets from the SuiteSparse collection to this machine."""
