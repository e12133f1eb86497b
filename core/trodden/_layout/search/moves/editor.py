"""The steps that every change to a layout is made of: join up, grow, prune and settle.

Each takes a candidate and returns another. The `trials` of the annealing are built from them.
"""

import math
from bisect import insort
from collections.abc import Sequence
from random import Random

import numpy as np

from trodden._base.arrays import Floats
from trodden._base.progress import Reporter
from trodden._layout.search.board import board_of
from trodden._layout.search.cost.hops import rows_for
from trodden._layout.search.cost.terms import Candidate, assess, assessed, reshaped
from trodden._layout.search.graph import FREE, Sketch, spans_of
from trodden._layout.search.laying import with_lines, without_edges
from trodden._layout.search.moves import sketches
from trodden._layout.search.moves.landings import MOST_LANDINGS, Circle
from trodden._layout.search.moves.links import (
    ANY_PART,
    Link,
    Luck,
    best_link,
    demand_on,
    under,
    with_link,
)
from trodden._layout.search.moves.settling import QUICK, Care, settled
from trodden._layout.search.target import Target
from trodden._layout.search.workspace import Workspace

LOOK_M = 18.0, 400.0  # the least and the most radius within which a link is looked for
_LUCK = 0.2  # the spread of the chance factor on a link's cost, which varies what is tried
_WORTH_TRYING = 0.55  # of its cost: settling can make up the rest of what a link must save
_WORTH_LAYING = 0.85  # the same while growing, when there are many to choose from
_MOST_FAILURES = 8  # links that promised to pay and did not, in one round of growth
_MOST_MENDED = 4  # dear edges of a present design, for which another route is tried
_WORTH_MENDING_M = 12.0  # the least that such a route must save, on its ground and in all
_PORTS_A_LOOK = 140  # a round of growth looks once more for so many ports
_CAREFUL_ATTEMPTS = 4  # at joining up; after these, the shortest line is taken at any price


class Editor:
    """Edits layouts on one site, on one thread. `pulse` is called often, so a run can be cancelled.

    The steps return candidates whose hops may be estimated. One that is kept is made `exact`.
    """

    def __init__(
        self,
        workspace: Workspace,
        seed: Sequence[int],
        pulse: Reporter,
        donors: Sequence[Candidate] = (),
        leads: Sequence[Circle] = (),
    ) -> None:
        self.workspace, self.board, self.pulse = workspace, board_of(workspace), pulse
        self.donors = donors  # to borrow stretches from: a start, and the other runners' layouts
        self.leads = list(leads)  # round the links that might pay
        generator = np.random.default_rng(seed)
        self.random = Random(int(generator.integers(2**63)))
        self._luck = generator.lognormal(0, _LUCK, 64 * MOST_LANDINGS)

    # Changes to the whole layout.

    def exact(self, candidate: Candidate) -> Candidate:
        """Return the candidate with the true walks over the paving in place of any estimates."""
        if candidate.figures.is_exact:
            return candidate
        rows = rows_for(self.workspace.paving, candidate.graph, self.workspace.trips.origins)
        return assessed(self.board, candidate.graph, rows, candidate.edge_costs)

    def settled(self, candidate: Candidate, price: float, care: Care) -> Candidate:
        """Settle every vertex."""
        return self.exact(settled(self.board, candidate, candidate, price, care))

    def settled_since(self, candidate: Candidate, earlier: Candidate, price: float) -> Candidate:
        """Settle only the vertices whose edges have changed since an earlier candidate."""
        return settled(self.board, candidate, earlier, price, QUICK)

    def blended(self, one: Candidate, other: Candidate, share: float) -> Candidate:
        """Move every vertex this share of the way to where another settling has put it."""
        graph, spots = one.graph, self.workspace.paving.spots
        twins = other.graph.xy
        if not np.array_equal(graph.edges, other.graph.edges):  # settling has merged some
            twins = twins[np.linalg.norm(graph.xy[:, None] - twins, axis=2).argmin(axis=1)]
        xy, spot = graph.xy + share * (twins - graph.xy), graph.spot.copy()
        first_port = self.workspace.first_port
        for v in np.flatnonzero((spot >= first_port) & (xy != graph.xy).any(axis=1)):
            spot[v] = first_port + np.argmin(np.hypot(*(spots[first_port:] - xy[v]).T))
        xy[spot != FREE] = spots[spot[spot != FREE]]
        return self.exact(self.reshaped(one, (xy, spot, graph.edges)))

    def joined_up(self, candidate: Candidate, price: float) -> Candidate:
        """Add the cheapest links that give every door the way that it needs, as far as any can."""
        workspace, connections = self.workspace, self.workspace.connections
        for attempt in range(3 + 2 * len(candidate.parts.unjoined)):
            if candidate.figures.is_joined:
                break
            self.pulse("", 0)
            lines, linked = [], set()
            sizes = np.bincount(candidate.parts.of_vertex, minlength=connections.piece_count)
            for pair in connections.pairs[candidate.parts.unjoined]:
                parts = candidate.parts.of_piece[connections.piece[pair]]
                own, other = pair[np.argsort(sizes[parts], kind="stable")]
                part = int(candidate.parts.of_piece[connections.piece[own]])
                if part not in linked:
                    linked.add(part)
                    lines.append(self._way_out(candidate, price, part, own, other, attempt))
            found = [line for line in lines if line is not None]
            larger = assess(workspace, with_lines(workspace, candidate.graph, found))
            was_blocked, is_blocked = (
                each.edge_costs.walk_m >= workspace.ground.prices.through_wall
                for each in (candidate, larger)
            )
            if is_blocked.any() and not was_blocked.any() and attempt < _CAREFUL_ATTEMPTS:
                larger = assess(workspace, without_edges(workspace, larger.graph, is_blocked))
            candidate = larger
        return candidate

    def grown(self, candidate: Candidate, target: Target) -> Candidate:
        """Look all over for links, and lay those that pay, best first, while more are wanted."""
        price, demand = target.price_at(candidate), demand_on(self.board, candidate)
        looks = 6 + self.workspace.port_count // _PORTS_A_LOOK
        by_lead = [True] * min(len(self.leads), looks) + [False] * looks
        found = [self.link_somewhere(candidate, price, way) for way in by_lead]
        links = sorted((link for link in found if link is not None), key=_yield_of)
        failures = 0
        while links and target.wanted(candidate) > 0 and failures < _MOST_FAILURES:
            self.pulse("", 0)
            # The links that are laid take savings from the others, so only the first is checked.
            link = under(demand, links.pop())
            if links and _yield_of(link) < _yield_of(links[-1]):
                insort(links, link, key=_yield_of)
                continue
            if price * _yield_of(link) < _WORTH_LAYING:
                break
            larger = self.linked(candidate, link, price)
            if target.merit(larger) >= target.merit(candidate):
                larger = self.settled_since(larger, candidate, price)
            if target.merit(larger) < target.merit(candidate):
                candidate = self.exact(larger)
            else:
                failures += 1
            demand = with_link(demand, link)  # after a failure too, so that its twins are not tried
        return candidate

    def pruned(self, candidate: Candidate, price: float) -> Candidate:
        """Drop the stretches that cost more than it would to send all their walkers round."""
        sketch = sketches.without_needless(self.board, candidate, price)
        return candidate if sketch is None else self.reshaped(candidate, sketch)

    def off_dear_ground(self, candidate: Candidate, price: float) -> Candidate:
        """Try a new route for each of the few edges on the dearest ground, as under a new tree."""
        extra_m = candidate.edge_costs.build_m - spans_of(candidate.graph)
        dearest = np.argsort(-extra_m)[: min(np.sum(extra_m > _WORTH_MENDING_M), _MOST_MENDED)]

        def cost_of(option: Candidate) -> float:
            return option.figures.cost + price * option.figures.detour

        for middle in candidate.graph.xy[candidate.graph.edges[dearest]].mean(axis=1):
            graph = candidate.graph
            edge = int(np.argmin(np.hypot(*(graph.xy[graph.edges].mean(axis=1) - middle).T)))
            rival = self.rerouted(candidate, edge, price)
            if rival is None or not rival.figures.is_joined:
                continue
            rival = self.exact(min(rival, self.settled_since(rival, candidate, price), key=cost_of))
            savings = (
                candidate.terms.ground - rival.terms.ground,
                cost_of(candidate) - cost_of(rival),
            )
            if min(savings) > _WORTH_MENDING_M:
                candidate = rival
        return candidate

    # The steps that moves are made of.

    def reshaped(self, candidate: Candidate, sketch: Sketch) -> Candidate:
        """Price a sketch that was made from this candidate."""
        return reshaped(self.board, candidate, sketch)

    def linked(self, candidate: Candidate, link: Link, price: float) -> Candidate:
        """Return the candidate with a link laid in it."""
        line = self._routed(link, price)
        return self.reshaped(candidate, sketches.with_path(self.board, candidate, line))

    def rerouted(self, candidate: Candidate, edge: int, price: float) -> Candidate | None:
        """Find a new route between the ends of an edge's stretch."""
        sketch = sketches.rerouted(self.board, candidate, edge, price, self._lattice_cells())
        return None if sketch is None else self.reshaped(candidate, sketch)

    def link_somewhere(self, candidate: Candidate, price: float, by_lead: bool) -> Link | None:
        """Look where a good link was seen before, or else at a place and scale drawn by chance."""
        self.pulse("", 0)
        if by_lead and self.leads:
            circle = self.leads.pop(self.random.randrange(len(self.leads)))
        else:
            widest_m = min(max(0.8 * self.workspace.site_width_m, 2 * LOOK_M[0]), LOOK_M[1])
            radius_m = LOOK_M[0] * (widest_m / LOOK_M[0]) ** (self.random.random() ** 1.5)
            x, y = self.workspace.foci[self.random.randrange(len(self.workspace.foci))].tolist()
            circle = x, y, radius_m
        link = self.link_near(candidate, price, circle, ANY_PART)
        if link is not None and may_pay(link, 1.2 * price):
            (ax, ay), *_, (bx, by) = link.line.tolist()
            radius_m = 0.6 * math.hypot(bx - ax, by - ay) + LOOK_M[0] / 3
            self.leads.append(((ax + bx) / 2, (ay + by) / 2, radius_m))
        return link

    def link_near(
        self, candidate: Candidate, price: float, circle: Circle, part: int
    ) -> Link | None:
        """Return the best link in a circle, for an exact candidate. It must lead out of `part`."""
        first = self.random.randrange(len(self._luck) - MOST_LANDINGS)
        avoidable = self.random.random() ** (1 - self.workspace.steep_share)
        luck = Luck(self._luck[first:], avoidable, self.random.random())
        return best_link(self.board, candidate, circle, price, luck, part)

    def _way_out(
        self, candidate: Candidate, price: float, part: int, own: int, other: int, attempt: int
    ) -> Floats | None:
        """Return a line that leads out of a part, from near the spot `own` towards `other`."""
        spots = self.workspace.paving.spots
        (x, y), radius_m = spots[own].tolist(), LOOK_M[0] * 0.5 * (1 + attempt)
        widest_m = 4 * math.dist(spots[own], spots[other]) + LOOK_M[0]
        while radius_m < widest_m and attempt < _CAREFUL_ATTEMPTS:
            if (link := self.link_near(candidate, price, (x, y, radius_m), part)) is not None:
                return self._routed(link, price)
            radius_m *= 2
        return self.workspace.shortest_route(spots[own], spots[other])

    def _routed(self, link: Link, price: float) -> Floats:
        pull, cells = price * link.flow, self._lattice_cells()
        return sketches.routed(self.board, link.line, link.walk_m, pull, cells)

    def _lattice_cells(self) -> float:
        """Vary the lattice, so that a second try can find a gap that the first one missed."""
        return self.random.uniform(12, 24)


def _yield_of(link: Link) -> float:
    """Return the detour that a link saves for each metre of its cost."""
    return link.saving / link.build_m


def may_pay(link: Link, price: float) -> bool:
    """Return whether a link saves nearly enough walking for its cost."""
    return price * link.saving >= _WORTH_TRYING * link.build_m
