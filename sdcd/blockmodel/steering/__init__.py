"""Other answers than the best fit: a given count or scale, the consensus, and levels."""
