"""The third floor: reading and writing models."""
