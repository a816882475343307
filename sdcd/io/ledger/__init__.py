"""What a result has counted so far, so that later files can continue it."""
