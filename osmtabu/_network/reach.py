"""What can be reached from where, on today's streets."""

from collections.abc import Iterator

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from osmtabu._arrays import Bools, Floats
from osmtabu._network.draft import Draft
from osmtabu._network.routing import turn_arcs


def connected_segments(draft: Draft) -> Bools:
    """Mark the segments of the largest part that a car can drive round without a banned turn.

    Largest means the most street in the study area. A car can reach every junction of the part
    from every other, and can both enter and leave every segment.
    """
    arcs = turn_arcs(len(draft.node_id), draft.tail, draft.head, draft.banned_turns)
    is_open = draft.is_open[arcs.heading]
    tail, head, segment = arcs.tail[is_open], arcs.head[is_open], arcs.heading[is_open] >> 1
    graph = csr_array((np.ones(len(tail)), (tail, head)), shape=(len(arcs.junction),) * 2)
    _, part = connected_components(graph, connection="strong")
    within = part[tail] == part[head]
    kept = np.zeros(len(draft.tail), dtype=bool)
    if within.any():
        studied = draft.inside[draft.tail] | draft.inside[draft.head]
        weight = (draft.length_m + 1) * np.where(studied, 1.0, 1e-6)
        largest = np.bincount(part[tail[within]], weight[segment[within]]).argmax()
        kept[segment[within & (part[tail] == largest)]] = True
    return kept


def only_ways_in(draft: Draft, kept: Bools) -> Bools:
    """Mark the kept segments without which the network would fall in two."""
    segments = np.flatnonzero(kept)
    ends = np.sort([draft.tail[segments], draft.head[segments]], axis=0).T
    pairs, pair_of, repeats = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
    bridges = {(min(edge), max(edge)) for edge in nx.bridges(nx.Graph(pairs.tolist()))}
    is_bridge = np.array([(low, high) in bridges for low, high in pairs.tolist()]) & (repeats == 1)
    marked = np.zeros_like(kept)
    marked[segments] = is_bridge[pair_of.ravel()]
    return marked


class NearestRoutes:
    """The cheapest route from each junction to the nearest of some targets, or from it."""

    def __init__(self, draft: Draft, cost: Floats, targets: Bools, *, towards: bool) -> None:
        """``cost`` is by segment, and infinite for the segments that routes may not use."""
        far, near = (draft.start, draft.end) if towards else (draft.end, draft.start)
        cost = np.repeat(cost, 2)
        usable = np.flatnonzero(draft.is_open & np.isfinite(cost))
        # The dearest come first, so that of parallel segments the cheapest is left in the dict.
        usable = usable[np.argsort(-cost[usable], kind="stable")]
        steps = zip(near[usable].tolist(), far[usable].tolist(), strict=True)
        self._heading = dict(zip(steps, usable.tolist(), strict=True))
        chosen = np.array(list(self._heading.values()), dtype=np.int64)
        graph = csr_array((cost[chosen], (near[chosen], far[chosen])), shape=(len(targets),) * 2)
        self.cost, self._onward, self.target = dijkstra(
            graph, indices=np.flatnonzero(targets), min_only=True, return_predecessors=True
        )

    def segments(self, junction: int) -> Iterator[int]:
        """Yield the segments between a junction and its target, if it has one."""
        while (onward := int(self._onward[junction])) >= 0:
            yield self._heading[onward, junction] >> 1
            junction = onward
