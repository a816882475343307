# @package _global_
# Nodes switch again and again, so that membership turns over.
defaults:
  - override /generator: dynamic_sbm
  - override /method: [nsc]

generator: {n_snapshots: 200, p_switch: 0.02, repeat_switches: true}

settings:
  steady: {}
  redrawn:
    generator:
      redraw_at: ${sdcd.half:${generator.n_snapshots}}

series:
  ours: {method: auto, smoothing: auto}
  ours_variable_k: {method: auto, smoothing: auto, n_communities: auto}
  oracle: {oracle: true}

metrics: [ami, n_communities, events, calibration]

figure:
  pool: 5
  titles: {steady: Steady churn, redrawn: Communities redrawn half-way}
