"""In which order to remove a network's nodes."""

import heapq
from collections.abc import Iterable
from itertools import combinations

Step = tuple[int, list[int]]  # a node, and its neighbours at the time it is removed


def fewest_neighbours_first(size: int, links: Iterable[tuple[int, int]]) -> list[Step]:
    """Always remove a node with the fewest neighbours, which are then joined to each other.

    A tree so loses leaf after leaf and gains no link, which keeps its count linear in its size. Among equals
    the one touched last goes first: a branch is finished before the next is begun, and little waits in memory.
    """
    neighbours: list[set[int]] = [set() for _ in range(size)]
    for a, b in links:
        neighbours[a].add(b)
        neighbours[b].add(a)
    queue = sorted((len(around), 0, node) for node, around in enumerate(neighbours))
    steps: list[Step] = []
    removed = [False] * size
    while queue:
        degree, _, node = heapq.heappop(queue)
        if removed[node] or degree != len(neighbours[node]):
            continue
        around = sorted(neighbours[node])
        steps.append((node, around))
        removed[node] = True
        for a, b in combinations(around, 2):
            neighbours[a].add(b)
            neighbours[b].add(a)
        for other in around:
            neighbours[other].discard(node)
            heapq.heappush(queue, (len(neighbours[other]), -len(steps), other))
    return steps
