"""A whole register of links."""
