_target_: sdcd.generators.multiview_sbm
n_nodes: 120
n_snapshots: 20
n_communities: 2
p_in: 0.3
p_out: 0.2
p_switch: 0.01
n_views: 3
