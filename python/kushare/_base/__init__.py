"""The ground floor: checks, units, results, tables and files.

The modules whose names have no underscore are its doors, so that each loads only when used.
"""
