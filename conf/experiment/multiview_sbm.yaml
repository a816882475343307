# @package _global_
# Several views of each snapshot: the multiview block model.
defaults:
  - override /generator: multiview_sbm
  - override /method: [gmvsc, pmlsc]

settings:
  paper: {}

series:
  ours: {method: auto, smoothing: auto}

metrics: [ami, calibration]

figure:
  titles: {paper: Multiview networks}
