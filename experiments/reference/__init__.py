"""The project's own reference figures: what is behind the commands in ``scripts/``."""
