_target_: sdcd.generators.hierarchical_sbm
n_nodes: 120
n_snapshots: 20
tree:
  p: 0.35
  children: [{p: 0.4, children: [0.45, 0.45]}, {p: 0.4, children: [0.45, 0.45]}]
p_switch: 0.01
