"""Goals on weights: the search for a locally smallest change, and its certificate.

solve.py        the entry point, from a request to a certified answer
problem.py      the variables and the constraints, which the search and the certificate share
settings.py     what tunes the search
search.py       the order of screenings, descents and exchanges
rivals.py       the choice of which rivals to pass
descent/        sequential convex programming for one such choice
infeasibility/  proofs that goals are out of reach
failures.py     the words for a search with neither an answer nor a proof
certificate.py  the judge of an answer, with curvature.py and sensitivity.py
"""
