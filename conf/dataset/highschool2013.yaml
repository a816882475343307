# Contacts in a high school (SocioPatterns; Mastrandrea, Fournet and Barrat, 2015).
_target_: sdcd.experiments.datasets.highschool2013
