# Contacts in a high school (SocioPatterns; Fournet and Barrat, 2014).
_target_: sdcd.experiments.datasets.highschool2012
