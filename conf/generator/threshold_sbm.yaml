_target_: sdcd.generators.threshold_sbm
n_nodes: 512
n_snapshots: 40
n_communities: 2
mean_degree: 4
signal: 1.0
memory: 0.9
