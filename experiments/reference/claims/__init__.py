"""The paper's claims and our own targets, judged from stored results."""
