"""From a textbook's values to ranges that are fit to issue."""
