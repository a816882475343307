"""``smoothing="auto"``: spectral starts, refined under a dynamic block model."""
