"""Many subjects' networks over the same nodes: one fit each, shared ids, and tests of groups."""
