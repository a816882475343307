# @package _global_
# Directed networks, whose communities differ in density or only in the direction of their edges.
defaults:
  - override /generator: directed_sbm
  - override /method: [ddsc, bsc, rwsc]

settings:
  density:
    generator:
      orientation: [[0.5, 0.4], [0.6, 0.5]]
  flow:
    generator:
      n_communities: 3
      p_in: ${generator.p_out}
      orientation:
        - [0.5, 0.6666666666666667, 0.3333333333333333]
        - [0.3333333333333333, 0.5, 0.6666666666666667]
        - [0.6666666666666667, 0.3333333333333333, 0.5]

series:
  ours: {method: auto, smoothing: auto}

metrics: [ami, calibration]

figure:
  titles: {density: Communities of density, flow: Communities of flow}
