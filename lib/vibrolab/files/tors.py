"""TORS, the JSON format of openTorsion and its editor."""

import json
import warnings
from dataclasses import dataclass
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
# What the format takes for granted.
SHEAR_MODULUS = 80e9
DENSITY = 8000
MM = 1e-3
Element = dict[str, Any]
Line = dict[str, Element]  # a component's elements, by their full names


@dataclass
class _Body:
    """The disks and gears that turn as one, because no shaft or mesh lies between them."""

    number: int
    first_element: str = ""
    inertia: float = 0.0

    @property
    def name(self) -> str:
        return self.first_element or f"junction {self.number}"


@dataclass(frozen=True)
class _Link:
    """A shaft whose ends may have no names yet. With no ``end`` it leads to the ground."""

    name: str
    start: _Body
    end: _Body | None
    values: dict[str, Any]

    def shaft(self) -> Shaft:
        end = self.end.name if self.end else GROUND
        return Shaft(self.start.name, end, name=self.name, **self.values)


@dataclass(frozen=True)
class _Wheel:
    body: _Body
    size: float  # its teeth or its diameter


class _Assembly:
    """The driveline, as far as its elements have been read."""

    def __init__(self) -> None:
        self.bodies: list[_Body] = []
        self.links: list[_Link] = []
        self.wheels: dict[str, _Wheel] = {}
        self.meshes: list[tuple[_Wheel, _Wheel]] = []

    def new_body(self) -> _Body:
        body = _Body(len(self.bodies) + 1)
        self.bodies.append(body)
        return body

    def add(self, name: str, component: str, line: Line, body: _Body) -> _Body:
        """Attach the element ``line[name]`` to a body, and return the body that the next element attaches to."""
        element = line[name]
        kind = _kind(element)
        damping = non_negative(element.get("damping", 0), "The damping")
        if kind.startswith("Shaft"):
            end = self.new_body()
            self.links.append(_Link(name, body, end, _shaft_values(element) | {"damping": damping}))
            return end
        if kind == "GearElement":
            body = self._add_wheel(name, component, line, body)
        body.first_element = body.first_element or name
        body.inertia += non_negative(element.get("inertia"), "The inertia")
        if damping:
            self.links.append(_Link(f"{name} damper", body, None, {"damping": damping}))
        return body

    def _add_wheel(self, name: str, component: str, line: Line, body: _Body) -> _Body:
        """The body that carries the gear: one of its own, if a parent drives it."""
        element = line[name]
        parent = element.get("parent")
        if not parent:
            self.wheels[name] = _Wheel(body, _size(element))
            return body
        parent_name = f"{component}.{parent}"
        if parent_name not in self.wheels:
            raise ModelError(f"Unknown parent {parent!r}. It must be an earlier gear of the same component.")
        if ("teeth" in element) != ("teeth" in line[parent_name]):
            raise ModelError(f"It and its parent {parent!r} need both `teeth`, or both only a `diameter`.")
        driven = _Wheel(self.new_body(), _size(element))
        self.meshes.append((self.wheels[parent_name], driven))
        self.wheels[name] = driven
        return driven.body

    def driveline(self, name: str) -> Driveline:
        inertias = {body.name: body.inertia for body in self.bodies}
        shafts = [link.shaft() for link in self.links]
        gears = [Gear(driver.body.name, driven.body.name, -driven.size / driver.size) for driver, driven in self.meshes]
        return Driveline(inertias, shafts, gears=gears, name=name)


def parse(text: str) -> Driveline:
    document = _document(text)
    lines = _lines(document["components"])
    first, branches = _structure(document.get("structure", []), lines)
    assembly = _assemble(lines, first, branches)
    return assembly.driveline(str(document.get("name") or ""))


def _document(text: str) -> dict[str, Any]:
    try:
        document = json.loads(text, object_pairs_hook=_no_key_twice)
    except (ValueError, RecursionError) as error:
        raise ModelError(f"This is not valid JSON: {error}.") from None
    if not isinstance(document, dict) or not document.get("components"):
        raise ModelError("This is not a TORS file: it has no `components`.")
    return document


def _lines(components: Any) -> dict[str, Line]:
    lines = {}
    for name, component in _by_name(components, "The components").items():
        elements = _by_name(component.get("elements"), f"The elements of {name!r}")
        lines[name] = {f"{name}.{own_name}": element for own_name, element in elements.items()}
    return lines


def _assemble(lines: dict[str, Line], first: str, branches: dict[str, list[str]]) -> _Assembly:
    """Walk from the first component along every branch."""
    assembly = _Assembly()
    waiting = [(first, assembly.new_body())]
    reached = set()
    while waiting:
        component, body = waiting.pop()
        reached.add(component)
        line = lines[component]
        for name in line:
            with located(f"element {name!r}"):
                body = assembly.add(name, component, line, body)
            for branch in branches.get(name, []):
                waiting.append((branch, body))
    left_out = lines.keys() - reached
    if left_out:
        raise ModelError(f"Component {min(left_out)!r} is not joined to {first!r}. Add it to the `structure`.")
    return assembly


def _no_key_twice(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry = dict(pairs)
    if len(entry) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"a key stands twice in the object with the keys {keys[:10]}")
    return {key: value for key, value in entry.items() if value is not None}


def _has_name(entry: Any) -> bool:
    return isinstance(entry, dict) and isinstance(entry.get("name"), str)


def _by_name(entries: Any, what: str) -> dict[str, dict[str, Any]]:
    if not entries or not isinstance(entries, list) or not all(_has_name(entry) for entry in entries):
        raise ModelError(f"{what} must be a list of objects, each with a `name`.")
    named: dict[str, dict[str, Any]] = {}
    for entry in entries:
        name = entry["name"]
        if name in named:
            raise ModelError(f"{what} use the name {name!r} twice. Rename one.")
        named[name] = entry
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
        follower = owner[end]
        if follower in followers:
            raise ModelError(
                f"Component {follower!r} goes on from two places. A closed loop needs the .toml model file."
            )
        first_element = next(iter(lines[follower]))
        if end != first_element:
            warnings.warn(f"The structure names {end!r}, but a component is joined by its first element.", stacklevel=2)
        followers.add(follower)
        branches.setdefault(start, []).append(follower)
    for component in lines:
        if component not in followers:
            return component, branches
    raise ModelError("The `structure` runs in a circle. A closed loop needs the .toml model file.")


def _kind(element: Element) -> str:
    kind = str(element.get("type"))
    if kind not in KEYS:
        raise unknown("type", kind, KEYS)
    known = ("name", "type", "excitation", *KEYS[kind])
    for key in sorted(element.keys() - known):  # the editor adds keys of its own, but a near miss is a lost value
        error = unknown("key", key, KEYS[kind])
        if "Did you mean" in str(error):
            raise error
    return kind


def _size(gear: Element) -> float:
    return positive(gear.get("teeth", gear.get("diameter")), "Its `teeth` or `diameter`")


def _shaft_values(element: Element) -> dict[str, Any]:
    if element["type"] == "ShaftDiscrete":
        return {"stiffness": non_negative(element.get("stiffness"), "The stiffness")}
    tube = Tube(
        length=MM * positive(element.get("length"), "length"),
        outer_diameter=MM * positive(element.get("outerDiameter"), "outerDiameter"),
        inner_diameter=MM * non_negative(element.get("innerDiameter", 0), "innerDiameter"),
        shear_modulus=SHEAR_MODULUS,
        density=element.get("density", DENSITY),
    )
    return {"tube": tube}
