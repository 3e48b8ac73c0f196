# Every experiment of Cipolla, Durastante and Meini, arXiv:2409.02524.
title: "Enforcing Katz and PageRank: what reproduces"

tables:
  networks: &dataset
    [EX5, PGPgiantcompo, cage10, cage11, cs4, ct2010, cti, data, de2010, delaunay_n16, fe_4elt2,
     gre_1107, nh2010, uk, vt2010]
  measures: [katz, pagerank]
  scenarios: [S1, S2, S2-index]
  fractions: [0.1]
  taus: [0, 100]

heatmaps:
  networks: *dataset
  fractions: [0.1, 0.2, 0.3, 0.4, 0.5]
  betas: [0.2, 0.4, 0.6, 0.8, 1]

sioux_falls:
  network: SiouxFalls
  betas: [1, 0.2]
  copies: [[10, 11], [13, 12]]

tsdp:
  network: karate
  alpha: 0.85
  beta: 0.1
  nodes: [1, 34]
  factor: 0.5

solvers:
  networks: [PGPgiantcompo, ct2010, nh2010, vt2010]
  measure: pagerank
  scenario: S1
  fraction: 0.1
  taus: [0, 1, 100, 200]
  time_limit: 60

precision:
  network: karate
  betas: [1, 0.5]
  tolerances:
    [1e-9, 1e-12, 1e-15, 1e-18, 1e-21, 1e-24, 1e-27, 1e-30, 1e-33, 1e-36, 1e-39, 1e-42, 1e-45]
  digits: 71
  pagerank_alpha: 0.8

theory:
  networks: [karate, SiouxFalls, gre_1107]
