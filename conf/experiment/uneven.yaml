# @package _global_
# Networks that are not the balanced, dense textbook case.
defaults:
  - override /generator: dynamic_sbm
  - override /method: [nsc]

n_sims: 10

settings:
  uneven_sizes:
    generator: {n_nodes: 300, n_communities: 4, sizes: [8, 4, 2, 1], p_in: 0.15, p_out: 0.05}
  heavy_tailed:
    generator: {n_nodes: 300, n_communities: 3, degree_exponent: 2.5, p_in: 0.1, p_out: 0.04}
  very_sparse:
    generator: {n_nodes: 400, n_snapshots: 40, p_in: 0.008, p_out: 0.002}
  many_communities:
    generator: {n_nodes: 480, n_communities: 24, p_in: 0.25, p_out: 0.02}

series:
  ours: {method: auto, smoothing: auto}
  ours_variable_k: {method: auto, smoothing: auto, n_communities: auto}

metrics: [ami, n_communities, events, calibration]

figure:
  titles:
    uneven_sizes: Uneven sizes
    heavy_tailed: Heavy-tailed degrees
    very_sparse: Very sparse snapshots
    many_communities: Many communities
