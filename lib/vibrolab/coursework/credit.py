"""What hidden tests are written with."""

import sys
from collections.abc import Callable
from typing import Any

LIBRARY_METHODS = ("vibrolab.methods.", "vibrolab.rotor.")


def credit(points: float, *checks: Callable[[], Any]) -> float:
    """The share of ``points`` earned by the checks that come out true. One that raises has failed.

    As the last line of a test cell, it gives partial credit.

    Examples
    --------
    >>> credit(3, lambda: True, lambda: False, lambda: 1 / 0)
    1.0
    """

    def passes(check: Callable[[], Any]) -> bool:
        try:
            return bool(check())
        except Exception:
            return False

    passed = sum(passes(check) for check in checks)
    return round(points * passed / len(checks), 6)


def own_work(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a student's function, and raise AssertionError if it runs any of the library's methods, by any name."""
    borrowed = []

    def watch(frame: Any, event: str, _: Any) -> None:
        if event == "call" and str(frame.f_globals.get("__name__")).startswith(LIBRARY_METHODS):
            borrowed.append(frame.f_code.co_name)

    before = sys.getprofile()
    sys.setprofile(watch)
    try:
        result = function(*arguments)
    finally:
        sys.setprofile(before)
    if borrowed:
        raise AssertionError(f"Write this yourself, without the library's {borrowed[0]}.")
    return result
