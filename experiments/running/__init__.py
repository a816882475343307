"""Step 3: computing the missing units, on this machine or on a cluster."""
