# Every experiment that needs no download, on small networks.
title: "Enforcing Katz and PageRank: what reproduces"

tables:
  networks: &dataset [karate, les_miserables, mesh, scale_free, wide_weights]
  measures: [katz, pagerank]
  scenarios: [S1, S2, S2-index]
  fractions: [0.1]
  taus: [0, 100]

heatmaps:
  networks: *dataset
  fractions: [0.1, 0.3, 0.5]
  betas: [0.2, 1]

tsdp:
  network: karate
  alpha: 0.85
  beta: 0.1
  nodes: [1, 34]
  factor: 0.5

solvers:
  networks: [mesh]
  measure: pagerank
  scenario: S1
  fraction: 0.1
  taus: [0, 100]
  time_limit: 20

precision:
  network: karate
  betas: [1, 0.5]
  tolerances:
    [1e-9, 1e-12, 1e-15, 1e-18, 1e-21, 1e-24, 1e-27, 1e-30, 1e-33, 1e-36, 1e-39, 1e-42, 1e-45]
  digits: 71
  pagerank_alpha: 0.8

theory:
  networks: [karate, les_miserables, scale_free]

goals:
  networks: [karate]
  measure: pagerank
  betas: [1, 0.2]
  wanted:
    top5: {kind: top, who: "rank:6", k: 5}
    top4: {kind: top, who: "rank:6", k: 4}
    top3: {kind: top, who: "rank:6", k: 3}
    top2: {kind: top, who: "rank:6", k: 2}
    top1: {kind: top, who: "rank:6", k: 1}
  plans:
    ten_links: {wanted: [{kind: maximize, who: "rank:6"}], targets: "rank:6", budget: 10}
