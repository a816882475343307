"""The paper's scaling table: accuracy, time and memory, each cell in a process of its own."""
