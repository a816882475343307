# @package _global_
# Eight communities merge into six. No single k is right, so no series is given one.
defaults:
  - override /generator: merge
  - override /method: [nsc]

n_sims: 20
baseline_sims: 4

settings:
  paper: {}

tracker: {n_communities: auto}
baselines: [label_smoothing, smoothed_louvain, smoothed_graph, multislice_fitted]
series:
  ours_variable_k: {method: auto, smoothing: auto}

metrics: [ami, n_communities, events]
extras: [labels]

figure:
  _target_: sdcd.experiments.figures.merge.draw
