"""Operating settings typed by a user, laid over those that a file carries."""

import re
from dataclasses import replace
from typing import Any

from ..models.driveline import Driveline
from ..models.errors import ModelError
from ..models.parts import Operation, Order


def with_settings(
    driveline: Driveline,
    *,
    speed_rpm: Any = None,
    orders: list[str] | None = None,
    reference: str | None = None,
    margin: float | None = None,
) -> Driveline:
    """Each order is ``2``, so many times a turn of the reference, or ``6@drum``. What is None stays as it was."""
    run = driveline.operation
    if run is None and speed_rpm is None and not orders:
        if reference or margin is not None:
            raise ModelError("A margin or a reference needs a speed range and the orders too.")
        return driveline
    if run is None and (speed_rpm is None or not orders):
        raise ModelError("The file has no operating speeds, so give both the speed range and the orders.")
    reference = reference or (run.reference if run else driveline.names[0])
    known = {(order.at, order.order): order for order in run.orders} if run else {}
    typed = [_order(text, reference) for text in orders or []]
    chosen = tuple(dict.fromkeys(known.get((order.at, order.order), order) for order in typed))
    given: dict[str, Any] = {"reference": reference, "speed_rpm": speed_rpm, "orders": chosen or None, "margin": margin}
    given = {key: value for key, value in given.items() if value is not None}
    return replace(driveline, operation=replace(run, **given) if run else Operation(**given))


def _order(text: str, reference: str) -> Order:
    number, _, at = text.partition("@")
    if not re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*", number):
        raise ModelError(f"{text!r} is not an order. Write a number with a decimal point, such as 1.5, or 6@drum.")
    return Order(at.strip() or reference, float(number))
