"""Readers of the trackers and folders that earlier releases stored. Nothing here writes."""
