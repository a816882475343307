"""Tools that measure the tracker while it is developed. The wheel leaves them out."""
