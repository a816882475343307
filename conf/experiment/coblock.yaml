# @package _global_
# Separate communities of senders and of receivers: the stochastic coblock model.
defaults:
  - override /generator: coblock_model
  - override /method: [scc]

settings:
  paper: {}

smoothing: [static, aggregate, geodesic, auto]
tracker:
  n_communities: ${sdcd.length:${generator.block_probabilities}}
  n_column_communities: ${sdcd.length:${generator.block_probabilities.0}}

metrics: [ami, column_ami, calibration]

figure:
  metrics: [ami, column_ami]
  titles: {ami: Senders, column_ami: Receivers}
