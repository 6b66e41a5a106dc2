"""Replace junctions that no plan can affect, and no trip stops at, by arcs that pass them.

Where few nodes are zones, as in a regional model, that takes out most of the motorways' nodes.
"""

from collections import defaultdict

import numpy as np

from osmtabu._solver.problem import FIXED, Graph

_EXTRA_ARCS = 3
"""A node costs the kernels about as much as this many arcs."""


def bypass(graph: Graph) -> Graph:
    """Return a graph with the same distances between zones under any states, and fewer nodes."""
    fixed = graph.heading == FIXED
    kept = np.zeros(graph.node_count, bool)
    for nodes in (graph.origin_node, graph.destination_node, graph.tail[~fixed], graph.head[~fixed]):
        kept[nodes] = True
    if kept.all():
        return graph
    links = _Links()
    for tail, head, cost in zip(*(a[fixed].tolist() for a in (graph.tail, graph.head, graph.cost))):
        links.add(tail, head, cost)
    for extra in range(_EXTRA_ARCS + 1):  # the cheapest first
        for node in np.flatnonzero(~kept).tolist():
            links.bypass(node, extra)
    arcs = [(tail, *end) for tail, ends in links.leaving.items() for end in ends.items()]
    tail, head, cost = np.array(arcs).reshape(-1, 3).T
    tail, head = np.r_[graph.tail[~fixed], tail].astype(int), np.r_[graph.head[~fixed], head].astype(int)
    kept[tail] = kept[head] = True
    number = np.cumsum(kept) - 1
    return Graph(
        node_count=int(kept.sum()),
        tail=number[tail],
        head=number[head],
        cost=np.r_[graph.cost[~fixed], cost],
        heading=np.r_[graph.heading[~fixed], np.full(len(cost), FIXED)],
        origin_node=number[graph.origin_node],
        destination_node=number[graph.destination_node],
    )


class _Links:
    """The cheapest fixed arc between each two nodes, listed by both its ends."""

    def __init__(self) -> None:
        self.leaving: dict[int, dict[int, float]] = defaultdict(dict)
        self._entering: dict[int, dict[int, float]] = defaultdict(dict)

    def add(self, tail: int, head: int, cost: float) -> None:
        if tail != head and cost < self.leaving[tail].get(head, np.inf):
            self.leaving[tail][head] = self._entering[head][tail] = cost

    def bypass(self, node: int, extra: int) -> None:
        """Take a node out, unless that adds more than ``extra`` arcs."""
        entering, leaving = self._entering[node], self.leaving[node]
        if len(entering) * len(leaving) > len(entering) + len(leaving) + extra:
            return
        del self._entering[node], self.leaving[node]
        for head in leaving:
            del self._entering[head][node]
        for tail, first in entering.items():
            del self.leaving[tail][node]
            for head, second in leaving.items():
                self.add(tail, head, first + second)
