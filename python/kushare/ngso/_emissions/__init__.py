"""What the satellites send, and whom they serve."""
