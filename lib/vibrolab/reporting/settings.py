"""Operating settings typed by a user, laid over those that a file carries."""

import re
from collections.abc import Sequence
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
    """Each order is ``2``, so many times a turn of the reference, or ``6@drum``. What is None stays as it was.

    The file's engines stay in any case.
    """
    stored = driveline.operation
    if stored is not None:
        reference = reference or stored.reference
        operation = replace(
            stored,
            reference=reference,
            speed_rpm=stored.speed_rpm if speed_rpm is None else speed_rpm,
            orders=stored.orders if orders is None else _orders(orders, reference, stored.orders),
            margin=stored.margin if margin is None else margin,
        )
        return _with_same_torques(replace(driveline, operation=operation), stored)
    if speed_rpm is None and not orders:
        if reference or margin is not None:
            raise ModelError("A margin or a reference needs a speed range and the orders too.")
        return driveline
    if speed_rpm is None or not orders:
        raise ModelError("The file has no operating speeds, so give both the speed range and the orders.")
    reference = reference or driveline.names[0]
    operation = Operation(
        reference=reference,
        speed_rpm=speed_rpm,
        orders=_orders(orders, reference),
        margin=Operation.margin if margin is None else margin,
    )
    return replace(driveline, operation=operation)


def _with_same_torques(driveline: Driveline, stored: Operation) -> Driveline:
    """A torque that has an exponent is stated at the highest speed. At any one speed it must stay what it was."""
    run = driveline.operation
    if run is None or not any(order.exponent for order in run.orders):
        return driveline
    gearing = 1.0 if run.reference == stored.reference else driveline.speeds()[stored.reference]
    if not gearing:
        raise ModelError(f"The layout gives {stored.reference!r} no running speed when {run.reference!r} turns.")
    faster = abs(gearing) * run.speed_rpm[1] / stored.speed_rpm[1]
    orders = [replace(order, torque=order.torque * faster**order.exponent) for order in run.orders]
    return replace(driveline, operation=replace(run, orders=orders))


def _orders(texts: list[str], reference: str, stored: Sequence[Order] = ()) -> tuple[Order, ...]:
    """The typed orders, each once. One that the file has too keeps its name and torque."""
    known = {(order.at, order.order): order for order in stored}
    orders = []
    for text in texts:
        typed = _order(text, reference)
        order = known.get((typed.at, typed.order), typed)
        if order not in orders:
            orders.append(order)
    return tuple(orders)


def _order(text: str, reference: str) -> Order:
    number, _, at = text.partition("@")
    if not re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*", number):
        raise ModelError(f"{text!r} is not an order. Write a number with a decimal point, such as 1.5, or 6@drum.")
    return Order(at.strip() or reference, float(number))
