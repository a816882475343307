"""The search over labellings: starts, moves, and what it leaves to the background."""
