# @package _global_
# Groups in place of edges: the hypergraph block model. nsc and motif see the groups as pairs.
defaults:
  - override /generator: hypergraph_sbm
  - override /method: [zhou, nsc, motif]

settings:
  small_groups: {}
  large_groups:
    generator: {n_groups: 20, min_size: 10, max_size: 40}

series:
  ours: {method: auto, smoothing: auto}

metrics: [ami, calibration]

figure:
  titles: {small_groups: 200 groups of 2 to 6, large_groups: 20 groups of 10 to 40}
