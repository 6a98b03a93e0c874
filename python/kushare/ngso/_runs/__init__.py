"""One receiver's simulation, from its job to its verdict."""
