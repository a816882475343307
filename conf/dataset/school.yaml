# Two days of contacts in a primary school (SocioPatterns; Stehlé et al., 2011).
_target_: sdcd.experiments.datasets.school
bridge_edges: false
