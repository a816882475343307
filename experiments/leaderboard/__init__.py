"""Many methods on many networks: their standings, as tables and as a figure."""
