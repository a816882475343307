"""One file for each format that is not a table, and `detection`, which tells them apart."""
