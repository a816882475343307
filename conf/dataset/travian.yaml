# Players of an online game and their alliances (Hajibagheri et al., 2015).
_target_: sdcd.experiments.datasets.travian
kind: directed  # or multiview, or signed
