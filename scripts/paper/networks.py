"""Seeded random planar networks. The paper's own were never published."""

import itertools

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay

SIDE = 100


def random_network(node_count: int, street_count: int, seed: int) -> str:
    """Return a street table of random points in a square, joined to their neighbours.

    The longest sides of their Delaunay triangulation go first, unless that would leave a bridge,
    which could never be one-way. Costs are rounded distances.
    """
    rng = np.random.default_rng([seed, node_count])
    while True:
        points = SIDE * rng.random((node_count, 2))
        graph = nx.Graph()
        for triangle in Delaunay(points).simplices.tolist():
            for a, b in itertools.combinations(triangle, 2):
                graph.add_edge(a, b, length=float(np.hypot(*(points[a] - points[b]))))
        for a, b, length in sorted(graph.edges(data="length"), key=lambda edge: -edge[2]):
            if graph.number_of_edges() > street_count:
                graph.remove_edge(a, b)
                if nx.has_bridges(graph):
                    graph.add_edge(a, b, length=length)
        if graph.number_of_edges() == street_count:
            break
    rows = sorted(
        (min(a, b) + 1, max(a, b) + 1, max(1, round(length)))
        for a, b, length in graph.edges(data="length")
    )
    return "from,to,forward,backward\n" + "".join(f"{a},{b},{d},{d}\n" for a, b, d in rows)
