# @package _global_
# Contacts in a primary school, whose ten classes are the communities.
defaults:
  - override /dataset: school
  - override /method: [nsc, smm, bhc]

# There is one network, so simulations only vary the methods' seeds. Slow series run fewer of them,
# and tnetwork draws no random numbers.
baseline_sims: 1

settings:
  recorded: {}
  bridged:
    dataset: {bridge_edges: true}

tracker: {n_communities: 10}
# The paper's baselines, and two stronger ones.
baselines: [label_smoothing, smoothed_louvain, smoothed_graph, multislice_louvain, multislice_fitted]
series:
  nsc_variable_k: {method: nsc, smoothing: geodesic, n_communities: auto, max_sims: 5}
  smm_variable_k: {method: smm, smoothing: geodesic, n_communities: auto, max_sims: 5}
  bhc_variable_k: {method: bhc, smoothing: geodesic, n_communities: auto, max_sims: 5}
  ours: {method: auto, smoothing: auto, max_sims: 5}
  ours_variable_k: {method: auto, smoothing: auto, n_communities: auto, max_sims: 5}

metrics: [ami, n_communities]
extras: [times, labels]

figure:
  _target_: sdcd.experiments.figures.school.draw
  titles: {recorded: Contacts as recorded, bridged: "With bridge edges, as in the paper"}
