"""Reading edge lists and writing results."""
