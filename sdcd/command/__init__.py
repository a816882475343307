"""The parts of the `sdcd` command that do not print."""
