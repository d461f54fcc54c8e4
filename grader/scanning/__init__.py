"""From a scanned page to a reading of each box. Nothing here is given a key, or a student's values.

Only `records` can be imported without the `scan` extra.
"""
