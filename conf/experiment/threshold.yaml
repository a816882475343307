# @package _global_
# How weak a signal is still detected, beside the limits of Ghasemian et al. (2016).
defaults:
  - override /generator: threshold_sbm
  - override /method: [bhc]

n_sims: 5

settings:
  short_memory:
    generator: {memory: 0.6}
  long_memory:
    generator: {memory: 0.9}

sweep:
  generator.signal: [0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0, 1.5, 2.0]

baselines: [multislice_fitted]
series:
  default: {method: auto, smoothing: auto}
  default_variable_k: {method: auto, smoothing: auto, n_communities: auto}

figure:
  _target_: sdcd.experiments.figures.threshold.draw
