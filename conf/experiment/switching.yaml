# @package _global_
# The paper's first figure: accuracy against p_in, at switching rates of T/1000, T/750 and T/500.
defaults:
  - override /generator: dynamic_sbm
  - override /method: [nsc, smm, bhc]

generator: {n_nodes: 50, n_snapshots: 50}

settings:
  low:
    generator: {p_switch: 0.05}
  medium:
    generator: {p_switch: 0.06666666666666667}
  high:
    generator: {p_switch: 0.1}
  # Those rates move nearly every node, which swaps the two communities and so restores them.
  # Their squares are about what the generator in the authors' repository gives.
  low_squared:
    generator: {p_switch: 0.0025}
  medium_squared:
    generator: {p_switch: 0.0044444444444444444}
  high_squared:
    generator: {p_switch: 0.01}

sweep:
  generator.p_in: [0.25, 0.3, 0.4, 0.5, 0.6, 0.8]

series:
  ours: {method: auto, smoothing: auto}

extras: [geodesic_check]

figure:
  _target_: sdcd.experiments.figures.switching.draw
  inset_p_in: 0.4
