"""Rigid constraints between angles, and the motions that they leave free.

A *row* is a sparse linear combination of angles, ``{index: coefficient}``. As a constraint it must equal zero.
"""

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np
from scipy import sparse

Row = dict[int, float]

# Gear ratios round a loop "multiply to one" if they do so to this many parts.
SAME_RATIO = 1e-12


def combine(terms: Iterable[tuple[float, Row]]) -> Row:
    """Add up ``factor * row``. What cancels to within rounding is dropped."""
    total: Row = {}
    for factor, row in terms:
        for index, coefficient in row.items():
            term = factor * coefficient
            total[index] = total.get(index, 0.0) + term
            if abs(total[index]) <= SAME_RATIO * abs(term):
                del total[index]
    return total


def substitute(row: Row, angles: Sequence[Row]) -> Row:
    """The same combination, with each angle written as its own row."""
    return combine((coefficient, angles[index]) for index, coefficient in row.items())


def follow_pairs(size: int, constraints: Iterable[Row]) -> list[Row]:
    """Walk along the constraints that tie just two angles. Each angle becomes a multiple of its group's first."""
    neighbours: list[list[tuple[int, float]]] = [[] for _ in range(size)]
    for row in constraints:
        if len(row) == 2:
            (a, on_a), (b, on_b) = row.items()
            neighbours[a].append((b, -on_a / on_b))
            neighbours[b].append((a, -on_b / on_a))
    angles: list[Row] = [{} for _ in range(size)]
    for first in range(size):
        stack = [(first, 1.0)]
        while stack:
            index, factor = stack.pop()
            if not angles[index]:
                angles[index] = {first: factor}
                stack += [(other, factor * ratio) for other, ratio in neighbours[index]]
    return angles


def free_motions(size: int, constraints: Sequence[Row]) -> tuple[list[int], list[Row]]:
    """The angles that stay free, and every angle as a row over those, numbered from 0."""
    grouped = follow_pairs(size, constraints)
    solved: dict[int, Row] = {}  # Gauss's elimination, for what the walk has not satisfied
    for constraint in constraints:
        row = substitute(constraint, grouped)
        while row:
            last = max(row)
            factor = row.pop(last)
            if last not in solved:
                solved[last] = {index: -coefficient / factor for index, coefficient in row.items()}
                break
            row = combine([(1.0, row), (factor, solved[last])])
    free: list[int] = []
    angles: list[Row] = []
    for index in range(size):
        if index in grouped[index] and index not in solved:
            angles.append({len(free): 1.0})
            free.append(index)
        else:
            angles.append(substitute(solved.get(index, grouped[index]), angles))
    return free, angles


def count_free(size: int, constraints: Sequence[Row]) -> int:
    """How many angles stay free.

    Most constraints only make two angles equal, or hold one to the ground. Then it is enough to count the groups.
    """
    ground = size
    leader = list(range(size + 1))

    def group_of(index: int) -> int:
        while leader[index] != index:
            leader[index] = leader[leader[index]]
            index = leader[index]
        return index

    free = size
    for row in constraints:
        if len(row) == 1:
            a, b = *row, ground
        elif len(row) == 2 and sum(row.values()) == 0:
            a, b = row
        else:
            return len(free_motions(size, constraints)[0])
        a, b = group_of(a), group_of(b)
        if a != b:
            leader[b] = a
            free -= 1
    return free


def as_array(rows: Sequence[Row], columns: int) -> np.ndarray:
    array = np.zeros((len(rows), columns))
    for i, row in enumerate(rows):
        for index, coefficient in row.items():
            array[i, index] = coefficient
    return array


def as_matrix(rows: Sequence[Row], columns: int) -> sparse.csr_array:
    starts = np.cumsum([0, *map(len, rows)])
    indices = np.fromiter(chain.from_iterable(rows), dtype=int)
    values = np.fromiter(chain.from_iterable(map(dict.values, rows)), dtype=float)
    return sparse.csr_array((values, indices, starts), shape=(len(rows), columns))
