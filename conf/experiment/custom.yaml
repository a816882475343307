# @package _global_
# Every method and baseline that fits, on your own file: experiment=custom dataset.path=edges.csv
defaults:
  - override /dataset: file
  - override /method:
      [usc, nsc, smm, bhc, srsc, gmsc, spmsc, osc, csc, ddsc, bsc, rwsc, gmvsc, pmlsc, scc, hsc,
       zhou, motif]

# The network is the same every time; further simulations only vary the methods' seeds.
n_sims: 1

settings:
  data: {}

baselines: [label_smoothing, smoothed_louvain, smoothed_graph, multislice_leiden]
series:
  ours: {method: auto, smoothing: auto}
only_fitting: true

metrics: [ami, held_out_modularity, modularity, smoothness, n_communities]

figure:
  _target_: sdcd.experiments.figures.ranking.draw
