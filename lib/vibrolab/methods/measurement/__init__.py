"""The place for methods that start from a measured signal or frequency. The library has none yet."""

__all__: list[str] = []
