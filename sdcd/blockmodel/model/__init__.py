"""The model: the network as states, and the score."""
