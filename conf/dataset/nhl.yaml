# Games of the NHL, 1974 to 2017 (Hockey Databank, whose notice each run prints).
_target_: sdcd.experiments.datasets.nhl
