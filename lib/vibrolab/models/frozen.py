"""What it takes to keep a model from changing once it is built."""

from typing import Any, TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")


def store(part: object, **values: Any) -> None:
    """Put checked values into a frozen dataclass while it is being built."""
    for field, value in values.items():
        object.__setattr__(part, field, value)


class FrozenDict(dict[Key, Value]):
    """A dict that refuses to change, since the model was worked out from it."""

    def _refuse(self, *_: Any, **__: Any) -> Any:
        raise TypeError(
            "A model does not change. Make a new one with driveline.scaled({name: factor}) or dataclasses.replace."
        )

    __setitem__ = __delitem__ = __ior__ = update = pop = popitem = clear = setdefault = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type, tuple[dict[Key, Value]]]:
        return FrozenDict, (dict(self),)
