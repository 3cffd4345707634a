"""TORS, the JSON format of openTorsion and its editor."""

import json
import warnings
from typing import Any

from ..models.driveline import Driveline
from ..models.errors import ModelError, non_negative, positive, unknown
from ..models.parts import GROUND, Gear, Shaft, Tube
from .text import located

KEYS = {
    "Disk": ("inertia", "damping"),
    "GearElement": ("inertia", "damping", "teeth", "diameter", "parent"),
    "ShaftDiscrete": ("stiffness", "damping"),
    "ShaftContinuous": ("length", "outerDiameter", "innerDiameter", "density", "damping"),
}
SHEAR_MODULUS, DENSITY, MM = 80e9, 8000, 1e-3  # what the format takes for granted
Line = dict[str, dict[str, Any]]  # a component's elements, by their full names


def parse(text: str) -> Driveline:
    try:
        document = json.loads(text, object_pairs_hook=_no_key_twice)
    except (ValueError, RecursionError) as error:
        raise ModelError(f"This is not valid JSON: {error}.") from None
    if not isinstance(document, dict) or not document.get("components"):
        raise ModelError("This is not a TORS file: it has no `components`.")
    lines = {
        name: {
            f"{name}.{own}": element | {"component": name}
            for own, element in _by_name(component.get("elements"), f"The elements of {name!r}").items()
        }
        for name, component in _by_name(document["components"], "The components").items()
    }
    first, branches = _structure(document.get("structure", []), lines)

    bodies: list[list[Any]] = [[None, 0.0]]  # each a name and an inertia
    shafts: list[tuple[str, int, int | None, dict[str, Any]]] = []
    gears, wheels, waiting, reached = [], dict[str, tuple[int, float]](), [(first, 0)], set()
    while waiting:
        component, at = waiting.pop()
        reached.add(component)
        for name, element in lines[component].items():
            with located(f"element {name!r}"):
                kind = _kind(element)
                damping = non_negative(element.get("damping", 0), "The damping")
                if kind.startswith("Shaft"):
                    bodies.append([None, 0.0])
                    shafts.append((name, at, len(bodies) - 1, _shaft(element) | {"damping": damping}))
                    at = len(bodies) - 1
                else:
                    if kind == "GearElement":
                        if parent := element.get("parent"):
                            if f"{component}.{parent}" not in wheels:
                                raise ModelError(
                                    f"Unknown parent {parent!r}. It must be an earlier gear of the same component."
                                )
                            driver, size = wheels[f"{component}.{parent}"]
                            if ("teeth" in element) != ("teeth" in lines[component][f"{component}.{parent}"]):
                                raise ModelError(
                                    f"It and its parent {parent!r} need both `teeth`, or both only a `diameter`."
                                )
                            bodies.append([None, 0.0])
                            at = len(bodies) - 1
                            gears.append((driver, at, -_size(element) / size))
                        wheels[name] = (at, _size(element))
                    bodies[at] = [
                        bodies[at][0] or name,
                        bodies[at][1] + non_negative(element.get("inertia"), "The inertia"),
                    ]
                    shafts += [(f"{name} damper", at, None, {"damping": damping})] * bool(damping)
            waiting += [(branch, at) for branch in branches.get(name, [])]
    if left := sorted(lines.keys() - reached):
        raise ModelError(f"Component {left[0]!r} is not joined to {first!r}. Add it to the `structure`.")
    names = [name or f"junction {i + 1}" for i, (name, _) in enumerate(bodies)]
    return Driveline(
        {name: inertia for name, (_, inertia) in zip(names, bodies)},
        [Shaft(names[a], GROUND if b is None else names[b], name=name, **sizes) for name, a, b, sizes in shafts],
        gears=[Gear(names[a], names[b], ratio) for a, b, ratio in gears],
        name=str(document.get("name") or ""),
    )


def _no_key_twice(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(entry := dict(pairs)) < len(pairs):
        raise ValueError(f"a key stands twice in the object with the keys {[key for key, _ in pairs][:10]}")
    return {key: value for key, value in entry.items() if value is not None}


def _by_name(entries: Any, what: str) -> dict[str, dict[str, Any]]:
    if (
        not entries
        or not isinstance(entries, list)
        or not all(isinstance(e, dict) and isinstance(e.get("name"), str) for e in entries)
    ):
        raise ModelError(f"{what} must be a list of objects, each with a `name`.")
    named: dict[str, dict[str, Any]] = {}
    for entry in entries:
        if named.setdefault(entry["name"], entry) is not entry:
            raise ModelError(f"{what} use the name {entry['name']!r} twice. Rename one.")
    return named


def _structure(pairs: Any, lines: dict[str, Line]) -> tuple[str, dict[str, list[str]]]:
    """The component that the driveline begins with, and the components that go on from each element."""
    owner = {name: component for component, line in lines.items() for name in line}
    if not isinstance(pairs, list) or not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise ModelError('The `structure` must be a list of pairs like ["A.element", "B.element"].')
    branches: dict[str, list[str]] = {}
    followers = set()
    for start, end in pairs:
        for name in (start, end):
            if not isinstance(name, str) or name not in owner:
                raise unknown("element in the structure", name, owner)
        if owner[end] in followers:
            raise ModelError(
                f"Component {owner[end]!r} goes on from two places. A closed loop needs the .toml model file."
            )
        if end != next(iter(lines[owner[end]])):
            warnings.warn(f"The structure names {end!r}, but a component is joined by its first element.", stacklevel=2)
        followers.add(owner[end])
        branches.setdefault(start, []).append(owner[end])
    first = next((component for component in lines if component not in followers), None)
    if first is None:
        raise ModelError("The `structure` runs in a circle. A closed loop needs the .toml model file.")
    return first, branches


def _kind(element: dict[str, Any]) -> str:
    kind = str(element.get("type"))
    if kind not in KEYS:
        raise unknown("type", kind, KEYS)
    known = ("name", "type", "component", "excitation", *KEYS[kind])
    for key in element.keys() - known:  # the editor adds keys of its own, but a near miss is a lost value
        if "Did you mean" in str(error := unknown("key", key, KEYS[kind])):
            raise error
    return kind


def _size(gear: dict[str, Any]) -> float:
    return positive(gear.get("teeth", gear.get("diameter")), "Its `teeth` or `diameter`")


def _shaft(element: dict[str, Any]) -> dict[str, Any]:
    if element["type"] == "ShaftDiscrete":
        return {"stiffness": non_negative(element.get("stiffness"), "The stiffness")}
    length, outer = (MM * positive(element.get(key), key) for key in ("length", "outerDiameter"))
    inner, density = (
        MM * non_negative(element.get("innerDiameter", 0), "innerDiameter"),
        element.get("density", DENSITY),
    )
    return {
        "tube": Tube(
            length=length, outer_diameter=outer, inner_diameter=inner, shear_modulus=SHEAR_MODULUS, density=density
        )
    }
