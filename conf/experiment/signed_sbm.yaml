# @package _global_
# Signed networks, with and without a difference in density to help.
defaults:
  - override /generator: signed_sbm
  - override /method: [srsc, gmsc, spmsc]

settings:
  unequal_density: {}
  equal_density:
    generator:
      p_out: ${generator.p_in}

series:
  ours: {method: auto, smoothing: auto}

metrics: [ami, calibration]

figure:
  titles: {unequal_density: Denser inside communities, equal_density: "Equal density: signs alone"}
