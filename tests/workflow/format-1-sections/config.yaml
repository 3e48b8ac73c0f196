run: test
tables: {networks: [karate], measures: [katz], scenarios: [S1], fractions: [0.1], taus: [0]}
heatmaps: {networks: [karate], fractions: [0.1], betas: [1]}
goals:
  networks: [karate]
  measure: pagerank
  betas: [1]
  wanted: {second: {kind: top, who: "rank:3", k: 2}}
  plans: {best: {wanted: [{kind: maximize, who: "rank:20"}], budget: 2}}
