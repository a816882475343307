# Monthly college football games, 2009 to 2019 (Century of College Football, by Jacob Hume).
_target_: sdcd.experiments.datasets.football
