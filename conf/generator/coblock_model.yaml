_target_: sdcd.generators.coblock_model
n_nodes: 120
n_snapshots: 20
block_probabilities: [[0.5, 0.3, 0.3], [0.3, 0.5, 0.3], [0.3, 0.3, 0.5]]
p_switch: 0.01
p_switch_columns: null
n_columns: null
