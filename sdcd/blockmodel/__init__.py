"""The default tracker: a dynamic block model, its score, and the search for its best fit."""
