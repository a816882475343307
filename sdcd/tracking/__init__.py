"""Following communities through time: refinement, lasting ids and events."""
