"""Continue a fit as snapshots arrive, and store it in between."""
