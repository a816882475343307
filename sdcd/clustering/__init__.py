"""From embeddings to communities: the Euclidean steps, benefit functions and the choice of k."""
