"""Figures. Each module has ``draw(results, **params) -> Figure``, and uses stored results only."""
