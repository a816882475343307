_target_: sdcd.generators.mixed_sbm
n_nodes: 120
n_snapshots: 20
n_communities: 2
p_in: 0.3
p_out: 0.2
p_switch: 0.01
overlap: 0.16666666666666666  # 20 of the 120 nodes
