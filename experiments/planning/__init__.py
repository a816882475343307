"""Step 2: from settings to checked units of work, each with the key that it is stored under."""
