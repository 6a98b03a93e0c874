"""From bytes to rows, whatever the rows mean.

The modules whose names have no underscore are its doors, so that each loads only when used.
"""
