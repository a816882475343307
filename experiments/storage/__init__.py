"""Step 4: the cache of finished units, and the result folder."""
