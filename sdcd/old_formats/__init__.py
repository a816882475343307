"""Readers of the trackers that earlier releases saved or pickled. Nothing here writes."""
