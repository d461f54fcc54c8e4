"""The workflows behind the commands, and what they store."""
