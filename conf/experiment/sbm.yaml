# @package _global_
# Simple networks: the dynamic stochastic block model.
defaults:
  - override /generator: dynamic_sbm
  - override /method: [usc, nsc, smm, bhc]

settings:
  paper: {}
  # About as little movement as the generator in the authors' repository gives.
  near_static:
    generator: {p_switch: 1.5e-4}

series:
  ours: {method: auto, smoothing: auto}
  ours_variable_k: {method: auto, smoothing: auto, n_communities: auto}
  oracle: {oracle: true}

metrics: [ami, n_communities, events, calibration]

figure:
  titles: {paper: The paper's switching rate, near_static: Nearly static}
