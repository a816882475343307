# @package _global_
defaults:
  - override /method: [nsc]
dataset:
  _target_: sdcd.experiments.custom.load
  path: edges.csv
  labels: truth.csv
n_sims: 1
smoothing: [static, geodesic]
tracker: {n_communities: 2}
extras: [sdcd.experiments.extras.times]
figure:
  _target_: sdcd.experiments.figures.ranking.draw
