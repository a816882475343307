"""From a file to a table of cells, and which of its columns is which."""
