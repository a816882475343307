"""Beliefs about the states, and what the edges are worth, at a given number of labels."""
