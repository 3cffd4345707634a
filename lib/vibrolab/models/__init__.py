"""The first floor: machines as data."""
