"""Shapes, coasts, rasters and paths across them. Nothing here knows a regulation.

The modules whose names have no underscore are its doors, so that each loads only when used.
"""
