"""Searches in graphs that are given by each node's neighbours, as a function or a mapping. None of them recurses."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TypeVar

T = TypeVar("T", bound=Hashable)
V = TypeVar("V")


def distances(starts: Iterable[T], neighbours: Callable[[T], Iterable[T]]) -> dict[T, int]:
    """The nodes that can be reached, nearest first, with the number of steps to each.

    >>> distances([12], lambda n: [n // 2])
    {12: 0, 6: 1, 3: 2, 1: 3, 0: 4}
    """
    found = dict.fromkeys(starts, 0)
    queue = list(found)
    for node in queue:
        for other in neighbours(node):
            if other not in found:
                found[other] = found[node] + 1
                queue.append(other)
    return found


def connected_parts(nodes: Iterable[T], neighbours: Callable[[T], Iterable[T]]) -> list[tuple[T, ...]]:
    """The components of the subgraph on the nodes.

    >>> connected_parts([1, 2, 5], lambda n: [n - 1, n + 1])
    [(1, 2), (5,)]
    """
    order = list(nodes)
    left = set(order)
    parts = []
    for start in order:
        if start in left:
            parts.append(tuple(distances([start], lambda node: filter(left.__contains__, neighbours(node)))))
            left.difference_update(parts[-1])
    return parts


def strong_components(starts: Iterable[T], successors: Callable[[T], Iterable[T]]) -> list[list[T]]:
    """The sets of nodes that reach each other, by Tarjan's method. Each comes after those that it reaches.

    >>> strong_components("a", {"a": "b", "b": "ac", "c": ""}.get)
    [['c'], ['a', 'b']]
    """
    components: list[list[T]] = []
    pending: list[T] = []
    low: dict[T, int] = {}
    done: set[T] = set()
    for start in starts:
        if start in low:
            continue
        low[start] = 0
        pending.append(start)
        path = [(start, 0, iter(successors(start)))]
        while path:
            node, position, rest = path[-1]
            for other in rest:
                if other not in low:
                    low[other] = len(pending)
                    path.append((other, len(pending), iter(successors(other))))
                    pending.append(other)
                    break
                if other not in done:
                    low[node] = min(low[node], low[other])
            else:
                path.pop()
                if low[node] == position:
                    components.append(pending[position:])
                    done.update(components[-1])
                    del pending[position:]
                else:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])
    return components


def reach(starts: Iterable[T], edges: Mapping[T, Iterable[T]]) -> list[T]:
    """The starts and all that they lead to, nearest first.

    >>> reach("a", {"a": "bc", "b": "ad"})
    ['a', 'b', 'c', 'd']
    """
    return list(distances(starts, lambda node: edges.get(node, ())))


def components(neighbours: Mapping[T, Iterable[T]]) -> list[tuple[T, ...]]:
    """The connected parts of a graph that has each edge in both directions."""
    return connected_parts(neighbours, neighbours.__getitem__)


def grouped(edges: Iterable[tuple[T, V]]) -> dict[T, list[V]]:
    successors: dict[T, list[V]] = {}
    for source, target in edges:
        successors.setdefault(source, []).append(target)
    return successors


def undirected(edges: Iterable[tuple[T, T]]) -> dict[T, list[T]]:
    return grouped(edge for one, other in edges for edge in ((one, other), (other, one)))
