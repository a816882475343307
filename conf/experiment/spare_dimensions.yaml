# @package _global_
# Two communities, in an embedding that is larger than they need. Without k, its size is also k_max.
defaults:
  - override /generator: dynamic_sbm
  - override /method: [nsc]

settings:
  two_communities: {}

sweep:
  tracker.n_components: [2, 3, 4, 6, 10]

smoothing: [geodesic]
series:
  nsc_variable_k:
    method: nsc
    smoothing: geodesic
    n_communities: auto
    max_communities: ${tracker.n_components}

figure:
  _target_: sdcd.experiments.figures.comparison.draw
  titles:
    two_communities: Two communities in a larger embedding
    tracker.n_components: Dimensions of the embedding
