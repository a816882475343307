# Citations among papers on diabetes (Namata et al., 2012; dated by Passos et al.).
_target_: sdcd.experiments.datasets.pubmed
