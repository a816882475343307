_target_: sdcd.generators.merge_scenario
n_communities: 8
community_size: 15
n_merges: 2
noise: 0.7
n_before: 35
n_after: 40
