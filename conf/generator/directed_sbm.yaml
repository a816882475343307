_target_: sdcd.generators.directed_sbm
n_nodes: 120
n_snapshots: 20
n_communities: 2
p_in: 0.3
p_out: 0.2
p_switch: 0.01
orientation: null
