# @package _global_
# The paper's overview of all methods. Simulations that are already under `out` are reused.
include: [sbm, signed_sbm, mixed_sbm, directed_sbm, coblock, hierarchical_sbm, multiview_sbm]

figure:
  _target_: sdcd.experiments.figures.overview.draw
