import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path
from shapely import box

from trodden._geometry.region import Region
from trodden._layout.network import FREE, Network
from trodden._layout.paving import Paving
from trodden._layout.traffic import traffic_on, walks_without

DOORS, PORTS, JUNCTIONS = 6, 6, 5


def brute_force(network, lengths, paving, closed=None):
    on_paving = np.flatnonzero(paving.paved)
    table = np.full((len(network.xy),) * 2, np.inf)
    table[np.ix_(on_paving, on_paving)] = paving.between(on_paving, on_paving)
    for edge, (a, b) in enumerate(network.edges):
        if edge != closed:
            table[a, b] = table[b, a] = min(table[a, b], lengths[edge])
    return shortest_path(table)[:DOORS, :DOORS]


@pytest.mark.parametrize("seed", range(10))
def test_walks_flows_and_closures_agree_with_brute_force(seed):
    random = np.random.default_rng(seed)
    xy = random.uniform(0, 50, (DOORS + PORTS + JUNCTIONS, 2))
    xy[2:DOORS, 1] /= 10
    xy[DOORS : DOORS + PORTS, 0] /= 10
    paving = Paving(
        Region(box(0, 0, 50, 5).union(box(0, 0, 5, 50))), xy[:DOORS], xy[DOORS:-JUNCTIONS]
    )
    edges = np.array([random.choice(len(xy), 2, replace=False) for _ in range(18)])
    network = Network(xy, np.append(np.arange(DOORS + PORTS), [FREE] * JUNCTIONS), edges)
    lengths, trips = (
        network.spans * random.uniform(0.6, 1, len(edges)),
        random.random((DOORS, DOORS)),
    )
    traffic = traffic_on(network, lengths, paving, trips)

    walked = brute_force(network, lengths, paving)
    assert traffic.walked == pytest.approx(walked, abs=1e-3)
    for edge in range(len(edges)):
        closed = brute_force(network, lengths, paving, edge)
        assert walks_without(traffic, edge, np.arange(DOORS)) == pytest.approx(closed, abs=1e-3)
        assert traffic.flow[edge] == pytest.approx(trips[closed > walked + 1e-4].sum())
