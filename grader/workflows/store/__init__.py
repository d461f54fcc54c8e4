"""What a folder remembers from one run to the next, and how it is written safely."""
