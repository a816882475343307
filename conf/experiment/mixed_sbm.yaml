# @package _global_
# Overlapping communities: the mixed-membership block model.
defaults:
  - override /generator: mixed_sbm
  - override /method: [osc, csc]

settings:
  paper: {}

smoothing: [static, aggregate, geodesic, auto]
metrics: [element_centric]
extras: [shuffled_element_centric]

figure:
  titles: {paper: Overlapping communities}
