"""Passes over samples, and what each keeps of them."""
