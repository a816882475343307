# @package _global_
# Every tracker, told nothing, on real networks and the field's benchmarks.
# Add yours with +series.mine._target_=my_module.track
preset: full
presets:
  full: null
  quick: [hospital, highschool2012, granell_merge, lfr_lasting, sbm, correlations_knn]

n_sims: 3  # draws of each generated network
dataset_sims: 1
baseline_sims: {lago: 1}  # it costs about as much as all the others together
cpu_limit: 60
only_available: true
only_fitting: true
simplify: true

settings:
  school: {dataset: {_target_: sdcd.experiments.datasets.school}}
  highschool2012: {dataset: {_target_: sdcd.experiments.datasets.highschool2012}}
  highschool2013: {dataset: {_target_: sdcd.experiments.datasets.highschool2013}}
  hospital: {dataset: {_target_: sdcd.experiments.datasets.hospital}}
  football: {dataset: {_target_: sdcd.experiments.datasets.football}}
  football_decades:
    dataset: {_target_: sdcd.experiments.datasets.college_football.football_decades}
  nhl: {dataset: {_target_: sdcd.experiments.datasets.nhl}}
  pubmed: {dataset: {_target_: sdcd.experiments.datasets.pubmed}}
  travian: {dataset: {_target_: sdcd.experiments.datasets.travian}}
  travian_views: {dataset: {_target_: sdcd.experiments.datasets.travian, kind: multiview}}
  travian_signed: {dataset: {_target_: sdcd.experiments.datasets.travian, kind: signed}}

  lfr_moves:
    generator: {_target_: sdcd.generators.dynamic_lfr, n_snapshots: 5, mixing: 0.5, p_switch: 0.2}
  lfr_events:
    generator:
      _target_: sdcd.generators.dynamic_lfr
      n_snapshots: 8
      mixing: 0.3
      mean_degree: 10
      max_degree: 30
      max_size: 50
      n_births: 1
      n_deaths: 1
      n_merges: 1
      n_splits: 1
  lfr_lasting:
    generator:
      _target_: sdcd.generators.dynamic_lfr
      n_nodes: 500
      mixing: 0.45
      mean_degree: 10
      max_degree: 30
      max_size: 50
      n_merges: 1
      n_splits: 1
      persistence: 0.8
  lfr_many:  # about 1,000 communities
    generator:
      _target_: sdcd.generators.dynamic_lfr
      n_nodes: 15000
      n_snapshots: 4
      mean_degree: 6
      max_degree: 15
      min_size: 10
      max_size: 20
      n_births: 10
      n_deaths: 10
      n_merges: 10
      n_splits: 10
  granell_grow:
    generator: {_target_: sdcd.generators.granell_benchmark, kind: grow, n_snapshots: 24}
  granell_merge:
    generator: {_target_: sdcd.generators.granell_benchmark, kind: merge, n_snapshots: 24}
  granell_mixed:
    generator: {_target_: sdcd.generators.granell_benchmark, kind: mixed, n_snapshots: 24}
  sbm:  # the paper's
    generator: {_target_: sdcd.generators.dynamic_sbm}
  sbm_lasting:
    generator:
      _target_: sdcd.generators.dynamic_sbm
      n_nodes: 200
      n_communities: 4
      p_in: 0.15
      p_out: 0.03
      p_switch: 0.02
      persistence: 0.9
  correlations:
    generator: {_target_: sdcd.generators.factor_correlations, n_nodes: 60, within: 0.25}
  correlations_knn:
    generator:
      {_target_: sdcd.generators.factor_correlations, n_communities: 6, n_neighbors: 5}
  threshold_above:  # above the limit of one snapshot
    generator: {_target_: sdcd.generators.threshold_sbm, n_snapshots: 20, signal: 1.5}
  threshold_between:  # below that, and above the limit of the sequence
    generator: {_target_: sdcd.generators.threshold_sbm, n_snapshots: 20, signal: 0.6}
  turnover:  # a tenth of the members leave at each step
    generator:
      _target_: sdcd.experiments.datasets.scripted.scripted_history
      n_events: 2
      persistence: 0.3
      turnover: 0.1
  silences:  # four communities rest, and return
    generator:
      _target_: sdcd.experiments.datasets.scripted.scripted_history
      n_events: 2
      persistence: 0.3
      n_rests: 4
  no_change:
    generator:
      _target_: sdcd.experiments.datasets.scripted.scripted_history
      persistence: 0.3
      p_switch: 0

smoothing: [geodesic]  # of any spectral method that you add with method=
tracker: {n_communities: auto}
series:
  default: {method: auto, smoothing: auto}
  live: {_target_: sdcd.experiments.running.live.track, name: "Markov blocks, live"}
  geodesic: {method: auto, smoothing: geodesic}
  tuned:  # sees the true labels, and so is marked and has no rank
    baseline: multislice_louvain
    hindsight:
      resolution: [0.5, 1, 2, 4, 16, 64]
      coupling: [0.25, 0.5, 1, 2, 4, 16]
baselines:
  [leiden_snapshot, leiden_warm, leiden_sum, leiden_window, plm,
   multislice_louvain, multislice_fitted, multislice_uncapped, multislice_leiden,
   infomap, infomap_jsd, lago, pisces, bethe_hessian, graph_tool,
   label_smoothing, smoothed_louvain, smoothed_graph]

metrics: [snapshot_ami, pooled_ami, snapshot_nmi, snapshot_ari, event_accuracy]

figure:
  _target_: sdcd.experiments.leaderboard.figure.draw
