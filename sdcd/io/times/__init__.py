"""From a column of times to snapshots."""
