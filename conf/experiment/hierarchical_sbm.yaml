# @package _global_
# Nested communities. Both trees are our choice: the paper's text gives only the weak one's range.
defaults:
  - override /generator: hierarchical_sbm
  - override /method: [hsc]

settings:
  weak: {}
  clear:
    generator:
      tree:
        p: 0.2
        children: [{p: 0.3, children: [0.4, 0.4]}, {p: 0.3, children: [0.4, 0.4]}]

smoothing: [static, aggregate, geodesic, auto]
tracker:
  n_communities: ${sdcd.leaves:${generator.tree}}

metrics: [element_centric, hierarchical_nmi, ami]
extras: [adjacency, shuffled_element_centric]

figure:
  _target_: sdcd.experiments.figures.hierarchy.draw
