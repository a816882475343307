# Contacts on a hospital ward (SocioPatterns; Vanhems et al., 2013).
_target_: sdcd.experiments.datasets.hospital
