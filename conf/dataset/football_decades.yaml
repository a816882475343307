# College football by season, 1950 to 2002 (Century of College Football, by Jacob Hume).
_target_: sdcd.experiments.datasets.college_football.football_decades
