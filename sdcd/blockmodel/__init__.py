"""The default tracker: a dynamic block model, its score, and the search for its best fit."""

# It is here so that a saved tracker loads without numba.
HELD = 4  # communities in a state's belief, in falling order; a share of 0 ends them
