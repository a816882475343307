# @package _global_
# College football, whose conferences are the communities. Teams move, and conferences come and go.
defaults:
  - override /dataset: football
  - override /method: [nsc]

# There is one network; the simulations only vary the methods' seeds.
baseline_sims: 5

settings:
  paper: {}

# The paper's upper bound. A season has ten or eleven conferences, and a few independent teams.
tracker: {n_communities: 10}
baselines: [label_smoothing, smoothed_louvain, smoothed_graph, multislice_leiden, multislice_fitted]
series:
  nsc_variable_k: {method: nsc, smoothing: geodesic, n_communities: auto}
  ours: {method: auto, smoothing: auto}
  ours_variable_k: {method: auto, smoothing: auto, n_communities: auto}

metrics: [ami, n_communities]
extras: [times, labels]

figure:
  _target_: sdcd.experiments.figures.football.draw
