"""The search for the least new path that keeps to a detour.

Links are added by detour saved a metre until the target is met, and dropped by the same measure
while it stays met; junctions and ports move in between. The result is then shaken, by one link
more or less at a time, and kept whenever it settles shorter. Effort is counted in steps and
never in seconds, so the same input gives the same layout on any machine.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from trodden._arrays import Floats, Ints
from trodden._kernels import side_by_side
from trodden._layout.groundwork import Groundwork
from trodden._layout.network import Network
from trodden._layout.ports import ISLAND_M
from trodden._layout.relax import relaxed
from trodden._layout.seeds import joined_up
from trodden._layout.shortcuts import LINK_M, Landings, Shortcut, landings, shortcuts, with_links
from trodden._layout.tidy import tidy, without
from trodden._layout.traffic import Traffic, traffic_on, walks_without, way_round
from trodden._progress import SILENT, Reporter

_AIM = 2e-5  # junctions aim this far under the target, since they approach it from either side
_ROUNDS = 60
_SHAKES = 24  # in each lane, with up to eight doors; fewer with more, as each takes longer
_SHAKES_A_ROUND = 2
_LANES = 2  # fixed, so that the result does not depend on the number of cores


@dataclass(frozen=True, eq=False)
class State:
    traffic: Traffic
    cost: float  # metres, with LINK_M for each stretch
    detour: float  # infinite while a door is cut off
    excess: float  # by how much trips pass the cap on the worst detour, summed
    price: float  # metres of path that one unit of detour is worth here

    @property
    def network(self) -> Network:
        return self.traffic.network


def search(
    work: Groundwork,
    starts: list[Network],
    target: float,
    worst: float | None,
    effort: float,
    seed: int,
    report: Reporter,
) -> Network:
    """The best network found from any start. `effort` scales the number of shakes."""
    report = report.named("Improving the layout")

    def best_of(steps: list[Callable[[_Search], State]], fraction: float) -> State:
        def job(step: Callable[[_Search], State], pulse: Reporter) -> State:
            return step(_Search(work, target, worst, pulse))

        report("", fraction)
        states = side_by_side([partial(job, step) for step in steps], lambda: report("", fraction))
        return min(states, key=_Search(work, target, worst, SILENT).rank)

    best = best_of([partial(_Search.settled, network=network) for network in starts], 0.0)
    shakes = round(effort * min(_SHAKES, _SHAKES * 8 / work.door_count))
    rounds = math.ceil(shakes / _SHAKES_A_ROUND)
    for done in range(rounds):
        randoms = (np.random.default_rng([seed, done, lane]) for lane in range(_LANES))
        steps = [partial(_Search.shaken, state=best, random=random) for random in randoms]
        best = best_of(list(steps), 0.4 + 0.6 * done / rounds)
    return best_of([partial(_Search.fitted, state=best, rounds=10)], 1.0).network


class _Search:
    def __init__(
        self, work: Groundwork, target: float, worst: float | None, pulse: Reporter
    ) -> None:
        self.work, self.target, self.worst = work, target, worst
        self._pulse = pulse
        self._wanted = work.trips > 0
        self._direct = np.maximum(work.yardstick.direct, 1.0)
        self._sample_trips = work.pool @ work.trips

    def settled(self, network: Network) -> State:
        state = self._connected(self._measure(network, 0.0))
        state = replace(state, price=self._first_price(state))
        return self._trimmed(self._grown(self._polished(self._thinned(state))))

    def shaken(self, state: State, random: np.random.Generator) -> State:
        for _ in range(_SHAKES_A_ROUND):
            state = min(state, self._shake(state, random), key=self.rank)
        return state

    def _measure(self, network: Network, price: float) -> State:
        work = self.work
        lengths = work.lengths(network)
        traffic = traffic_on(network, lengths, work.paving, work.trips, self._pulse)
        walked = traffic.walked[self._wanted]
        excess = 0.0
        if self.worst is not None:
            excess = float(np.maximum(walked / self._direct[self._wanted] - self.worst, 0).sum())
        cost = float(lengths.sum()) + LINK_M * len(network.stretches)
        return State(traffic, cost, float(walked @ work.trips[self._wanted]), excess, price)

    def _met(self, state: State) -> bool:
        return state.detour <= self.target and state.excess == 0

    def rank(self, state: State) -> tuple[float, float, float]:
        return round(max(state.detour - self.target, 0), 7), state.excess, state.cost

    def _first_price(self, state: State) -> float:
        """A rough guess, which the first links correct: dearer the tighter the target."""
        return max(state.cost, 50.0) / min(max(5 * (self.target - 1), 0.05), 100)

    def _connected(self, state: State) -> State:
        for _ in range(_ROUNDS):
            if math.isfinite(state.detour):
                break
            state = self._measure(joined_up(self.work, state.traffic), state.price)
        return state

    def _moved(self, state: State, price: float, slack: float | None = None) -> State:
        unused = np.flatnonzero(state.traffic.flow == 0)
        if len(unused):
            state = self._measure(without(self.work, state.network, unused), price)
        network, price = relaxed(self.work, state.traffic, price, slack)
        return self._measure(tidy(self.work, network), price)

    def _polished(self, state: State, rounds: int = 2) -> State:
        """Junctions and ports moved to where they pay best at the present price."""
        for _ in range(rounds):
            moved = self._moved(state, state.price)
            saved = state.cost - moved.cost + state.price * (state.detour - moved.detour)
            if not saved > 0 or moved.excess > state.excess:
                break
            state = moved
            if saved < 0.002 * state.cost:
                break
        return state

    def fitted(self, state: State, rounds: int = 3) -> State:
        """Junctions and ports moved so as to use up the detour allowed, and no more."""
        best, step = state, 2.0
        for _ in range(rounds):
            over = state.detour > self.target or state.excess > 0
            price = state.price * (step if over else 1 / step)
            moved = self._moved(state, price, self.target - _AIM - state.detour)
            if not math.isfinite(moved.detour):
                break
            step = math.sqrt(step) if over == self._met(moved) else step
            state = moved
            best = min(best, state, key=self.rank)
        return replace(best, price=min(max(best.price, 1.0), 1e8))

    def _links(self, state: State, count: int) -> tuple[Landings, list[Shortcut]]:
        work, walked = self.work, state.traffic.walked
        if state.excess > 0 and self.worst is not None:
            over = np.where(self._wanted, walked / self._direct - self.worst, 0)
            doors = np.unique(np.unravel_index(np.argsort(-over, axis=None)[:48], over.shape))
            among = np.ix_(doors, doors)
            trips = (over > 0)[among] / self._direct[among] / 2
            enough, most = self.worst * self._direct[among] - 0.01, math.inf
        else:
            doors, among = work.sample, np.ix_(work.sample, work.sample)
            trips = self._sample_trips @ work.pool.T
            enough = np.zeros_like(trips)
            most = 1.5 * (state.detour - self.target) if state.detour > self.target else math.inf
        points = landings(work, state.traffic, doors)
        return points, shortcuts(
            work, points, trips, walked[among], enough, most, count, self._pulse
        )

    def _grown(self, state: State) -> State:
        """Links added until the target is met, or none helps."""
        for _ in range(_ROUNDS):
            if self._met(state) or not math.isfinite(state.detour):
                break
            grown = self._with_shortcuts(state)
            if not self._closer(grown, state):
                grown = self._with_desire_lines(state)
            if not self._closer(grown, state):
                break
            polished = self._polished(grown, rounds=1)
            state = polished if self._closer(polished, state) else grown
        return state

    def _closer(self, state: State, than: State) -> bool:
        if than.excess > 0:
            return state.excess < than.excess - 1e-6 or state.excess == 0
        return state.detour < than.detour - 2e-5 or self._met(state)

    def _with_shortcuts(self, state: State) -> State:
        points, found = self._links(state, 4 + self.work.door_count // 8)
        links, price, need = [], state.price, state.detour - self.target
        for link in found:
            dearness = link.cost / link.gain
            if links and dearness > 2.0 * found[0].cost / found[0].gain:
                break
            links.append(link[:2])
            if state.excess == 0:
                price, need = dearness, need - link.gain
                if need <= 0:
                    break
        grown = self._measure(with_links(self.work, state.network, points, links), price)
        if self._closer(grown, state) or len(links) == len(found):
            return grown
        rest = [link[:2] for link in found[len(links) :]]
        return self._measure(with_links(self.work, state.network, points, rest), price)

    def _with_desire_lines(self, state: State) -> State:
        """The direct walks of the trips that lose most: these bend, where shortcuts cannot."""
        walked = np.where(self._wanted, state.traffic.walked, 0)
        if state.excess > 0 and self.worst is not None:
            loss = walked / self._direct - self.worst
        else:
            leaves_island = walked**2 - self._direct**2 >= (2 * ISLAND_M) ** 2
            loss = self.work.trips * (walked - self._direct) * leaves_island
        loss = np.triu(loss)
        for flat in np.argsort(-loss, axis=None, kind="stable")[: min((loss > 0).sum(), 6)]:
            draft = self.work.draft(state.network)
            draft.link(*divmod(int(flat), len(loss)))
            grown = self._measure(tidy(self.work, draft.finish()), state.price)
            if self._closer(grown, state):
                return grown
        return state

    def _losses(self, state: State) -> tuple[Floats, Floats]:
        """The detour that dropping each stretch would add, and the metres it would save."""
        traffic, sample = state.traffic, self.work.sample
        wanted = self._sample_trips > 0
        trips, now = self._sample_trips[wanted], traffic.walked[sample][wanted]
        losses, savings = [], []
        for _, edges in state.network.stretches:
            self._pulse("", 0)
            with np.errstate(invalid="ignore"):
                added = walks_without(traffic, edges[0], sample)[wanted] - now
            losses.append(float(np.nan_to_num(added, posinf=1e12) @ trips))
            savings.append(traffic.graph.length[edges].sum() + LINK_M)
        return np.array(losses), np.array(savings)

    def _dropped(self, state: State, stretches: Ints | list[int]) -> State:
        edges = [edge for k in stretches for edge in state.network.stretches[k][1]]
        return self._measure(without(self.work, state.network, edges), state.price)

    def _shed(self, state: State, room: float, dearest: float) -> State | None:
        """Drop the least useful stretches, as many at once as keep within `room` of detour."""
        losses, savings = self._losses(state)
        order = np.argsort(losses / savings, kind="stable")
        order = order[
            (losses[order] <= min(room, 1e3)) & (losses[order] * dearest < savings[order])
        ]
        batch = self._far_apart(state, order[np.cumsum(losses[order]) <= room][: len(losses) // 2])
        tries = [batch[: len(batch) // part] for part in (1, 3) if len(batch) // part > 1]
        for stretches in [*tries, *order[: 12 if self.worst else 3, None]]:
            lighter = self._dropped(state, stretches)
            added = lighter.detour - state.detour
            fits = added <= room and lighter.excess <= state.excess
            if fits and added * dearest < state.cost - lighter.cost - 0.1:
                return lighter
        return None

    def _far_apart(self, state: State, stretches: Ints) -> list[int]:
        """Those that are not each other's way round, and so can be dropped together."""
        kept: list[int] = []
        needed: set[int] = set()
        gone: set[int] = set()
        for k in stretches.tolist():
            run, edges = state.network.stretches[k]
            others = way_round(state.traffic, run[0], run[-1], edges[0])
            if needed.isdisjoint(edges) and gone.isdisjoint(others):
                kept.append(k)
                needed.update(others)
                gone.update(edges)
        return kept

    def _thinned(self, state: State) -> State:
        """Without the stretches that are not worth their length at the present price."""
        while math.isfinite(state.detour) and (lighter := self._shed(state, 1e3, state.price)):
            state = lighter
        return state

    def _trimmed(self, state: State) -> State:
        """Without the stretches that the target does not need."""
        while self._met(state) and (lighter := self._shed(state, self.target - state.detour, 0)):
            polished = self._polished(lighter, rounds=1)
            state = polished if self._met(polished) and polished.cost < state.cost - 1 else lighter
        return self.fitted(state)

    def _shake(self, state: State, random: np.random.Generator) -> State:
        if not math.isfinite(state.detour):
            return state
        if random.random() < 0.5:
            losses, savings = self._losses(state)
            spare = np.flatnonzero(losses < 1e3)
            if not len(spare):
                return state
            dearness = losses[spare] / savings[spare] * random.lognormal(0, 0.7, len(spare))
            shaken = self._dropped(state, spare[np.argsort(dearness)[: random.integers(1, 4)]])
            shaken = self.fitted(self._connected(shaken), rounds=2)
        else:
            points, found = self._links(state, 8)
            if not found:
                return state
            chosen = random.choice(len(found), min(random.integers(1, 4), len(found)), False)
            network = with_links(self.work, state.network, points, [found[k][:2] for k in chosen])
            shaken = self._polished(self._measure(network, state.price))
        return self._trimmed(self._grown(shaken))
