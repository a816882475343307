"""Step 1: from the command line and the YAML files to resolved settings."""
