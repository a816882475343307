"""From the labels of states to ids, stays and events: for fits, updates and other trackers alike."""
