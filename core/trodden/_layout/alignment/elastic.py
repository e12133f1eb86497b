"""Routes as elastic rods, and the energy that they settle by.

A rod pulls itself short as hard as it is busy, and resists both bending and any change of bend,
so it takes long, even curves. It is pushed off dear ground, walls, steep slopes and other rods,
and drawn to where it is anchored. Points are complex numbers, and so are the gradients.
"""

import cmath
import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from trodden._base.arrays import Bools, Floats, Ints
from trodden._base.kernels import inner, kernel
from trodden._geometry.cells import Grid, square_at
from trodden._geometry.walls import Walls, blocker
from trodden._layout.search.ground import PricedGround

Points: TypeAlias = NDArray[np.complexfloating[Any, Any]]

STIFF_M = 9.0  # a kink is spread over about this length
EVEN_M = 12.0  # and a change of curvature over this
_WALL_ROOM_M = 0.7
_SAMPLES = 3  # of the ground, along each link


class Rods(NamedTuple):
    """Links join nodes. A joint is two links in a row, and a pair two joints in a row."""

    links: Ints  # (m, 2)
    tension: Floats
    rest: Floats  # a link's length at the start
    is_clear: Bools  # [link, barrier], at the start. What a link is clear of, it stays clear of.
    joints: Ints  # (k, 3) nodes
    span: Floats  # the mean length of a joint's links at the start
    stiffness: Floats
    firmness: Floats  # against bending tighter than the least radius
    even: Bools  # joints within a stretch, whose two links keep to one length
    follows: Ints  # the joint before each along its route, or -1
    apart: Ints  # (p, 2) nodes that keep a gap
    gap: Floats
    anchor: Points
    across: Points  # a node is drawn towards its anchor in this direction only
    hold: Floats


def barriers_of(ground: PricedGround) -> tuple[Walls, ...]:
    """Return what rods do not cross. One that hits a trunk is still held by the solid walls."""
    return ground.walls, ground.solid, ground.kerbs


@inner
def _sloped(grid: Grid, field: Floats, at: complex) -> tuple[float, complex]:
    """A field's value and gradient."""
    row, column, u, v = square_at(grid, at.real, at.imag)
    a, b = field[row, column], field[row, column + 1]
    c, d = field[row + 1, column], field[row + 1, column + 1]
    below, above = a + (b - a) * u, c + (d - c) * u
    slope = complex((b - a) * (1 - v) + (d - c) * v, above - below) / grid.cell
    return float(below + (above - below) * v), slope


@inner
def _from_wall(walls: Walls, at: complex) -> complex:
    """The step from the nearest wall, if that is within `_WALL_ROOM_M`."""
    grid, first, segments = walls
    low, left, _, _ = square_at(grid, at.real - _WALL_ROOM_M, at.imag - _WALL_ROOM_M)
    high, right, _, _ = square_at(grid, at.real + _WALL_ROOM_M, at.imag + _WALL_ROOM_M)
    best, least = complex(_WALL_ROOM_M, 0), _WALL_ROOM_M**2
    for row in range(low, high + 1):
        for k in range(first[row * grid.columns + left], first[row * grid.columns + right + 1]):
            offset = at - complex(segments[k, 0], segments[k, 1])
            side = complex(segments[k, 2] - segments[k, 0], segments[k, 3] - segments[k, 1])
            along = (offset * side.conjugate()).real / (side.real**2 + side.imag**2 + 1e-12)
            step = offset - min(max(along, 0.0), 1.0) * side
            if step.real**2 + step.imag**2 < least:
                best, least = step, step.real**2 + step.imag**2
    return best


@kernel
def _of_links(ground: PricedGround, rods: Rods, z: Points, gradient: Points) -> float:
    total = 0.0
    for k in range(len(rods.links)):
        a, b = rods.links[k, 0], rods.links[k, 1]
        length, tension, rest = abs(z[b] - z[a]) + 1e-9, rods.tension[k], rods.rest[k]
        short = max(0.5 * rest - length, 0.0)
        total += tension * (length + 4 * short**2)
        pull = tension * (1 - 8 * short)
        for sample in range(_SAMPLES):
            share = (sample + 0.5) / _SAMPLES
            at = z[a] + share * (z[b] - z[a])
            price, push = _sloped(ground.grid, ground.surcharge, at)
            weight = rest / _SAMPLES * (1 + 0.03 * tension)
            away = _from_wall(ground.walls, at)
            depth = _WALL_ROOM_M - abs(away)
            total += weight * (price + 50 * depth**2)
            push -= 100 * depth * away / (abs(away) + 1e-9)
            gradient[a] += weight * push * (1 - share)
            gradient[b] += weight * push * share
        if ground.gradient_limit < np.inf:
            low, slope_a = _sloped(ground.terrain, ground.level, z[a])
            high, slope_b = _sloped(ground.terrain, ground.level, z[b])
            over = abs(high - low) / ground.gradient_limit - length
            if over > 0:
                weight, soft = 25 + 6 * tension, math.sqrt(over**2 + 0.04)
                total += weight * (soft - 0.2)
                force = weight * over / soft
                pull -= force
                gradient[b] += math.copysign(force, high - low) / ground.gradient_limit * slope_b
                gradient[a] -= math.copysign(force, high - low) / ground.gradient_limit * slope_a
        gradient[b] += pull * (z[b] - z[a]) / length
        gradient[a] -= pull * (z[b] - z[a]) / length
    return total


@inner
def _huber(value: float, knee: float) -> tuple[float, float]:
    """Half the square, and its derivative, but growing only linearly beyond the knee."""
    root = math.sqrt(value**2 + knee**2)
    return knee * (root - knee), knee * value / root


@kernel
def _of_joints(radius: float, rods: Rods, z: Points, gradient: Points) -> float:
    """Bending is reckoned over the spans at the start, or a rod would grow just to bend less."""
    count = len(rods.joints)
    turns, torque = np.empty(count), np.zeros(count)
    total = 0.0
    for k in range(count):
        a, v, b = rods.joints[k]
        turns[k] = cmath.phase((z[b] - z[v]) * (z[v] - z[a]).conjugate())
    for k in range(count):
        curvature, weight = turns[k] / rods.span[k], rods.stiffness[k] * STIFF_M**2
        total += weight * curvature**2 / 2
        torque[k] += weight * curvature / rods.span[k]
        before = rods.follows[k]
        if before >= 0:
            value, slope = _huber(curvature - turns[before] / rods.span[before], 0.03)
            weight = rods.stiffness[k] * EVEN_M**4 / 9
            total += weight * value
            torque[k] += weight * slope / rods.span[k]
            torque[before] -= weight * slope / rods.span[before]
    for k in range(count):
        a, v, b = rods.joints[k]
        back, ahead = z[v] - z[a], z[b] - z[v]
        short, long = abs(back) + 1e-9, abs(ahead) + 1e-9
        value, slope = _huber(max(abs(turns[k]) - 0.42 * (short + long) / radius, 0.0), 0.1)
        weight, uneven = rods.firmness[k], rods.stiffness[k] * (long - short) * rods.even[k]
        total += weight * value + uneven * (long - short) / 2
        turn, stretch = (
            torque[k] + math.copysign(weight * slope, turns[k]),
            -0.42 * weight * slope / radius,
        )
        on_ahead = ahead / long * (stretch + uneven + 1j * turn / long)
        on_back = back / short * (stretch - uneven - 1j * turn / short)
        gradient[b] += on_ahead
        gradient[v] += on_back - on_ahead
        gradient[a] -= on_back
    return total


@kernel
def energy(ground: PricedGround, rods: Rods, z: Points) -> tuple[float, Points]:
    """In metres of path, with its gradient."""
    gradient = np.zeros_like(z)
    total = _of_links(ground, rods, z, gradient) + _of_joints(
        ground.least_radius_m, rods, z, gradient
    )
    for k in range(len(rods.apart)):
        a, b = rods.apart[k, 0], rods.apart[k, 1]
        lack = rods.gap[k] - abs(z[b] - z[a])
        if lack > 0:
            push = 16 * lack * (z[b] - z[a]) / (abs(z[b] - z[a]) + 1e-9)
            total += 8 * lack**2
            gradient[a] += push
            gradient[b] -= push
    for v in range(len(z)):
        off = ((z[v] - rods.anchor[v]) * rods.across[v].conjugate()).real
        soft = math.sqrt(off**2 + 4)
        total += rods.hold[v] * (soft - 2)
        gradient[v] += rods.hold[v] * off / soft * rods.across[v]
    return total, gradient


@kernel
def _hold_back(barriers: tuple[Walls, ...], rods: Rods, z: Points, step: Points) -> None:
    """Nodes whose step would take a link through a wall or onto the paving stay where they are."""
    again = True
    while again:
        again = False
        for barrier, walls in enumerate(barriers):
            for k in range(len(rods.links)):
                a, b = rods.links[k, 0], rods.links[k, 1]
                if rods.is_clear[k, barrier] and (step[a] != 0 or step[b] != 0):
                    p, q = z[a] + step[a], z[b] + step[b]
                    if blocker(walls, p.real, p.imag, q.real, q.imag) >= 0:
                        step[a], step[b], again = 0, 0, True


def relaxed(ground: PricedGround, rods: Rods, z: Points, fixed: Bools, steps: int) -> Points:
    """L-BFGS, with the rods' own stiffness as the first guess at the Hessian."""
    from scipy.sparse import coo_array, diags_array
    from scipy.sparse.linalg import splu

    def differences(nodes: Ints, weights: tuple[int, ...], scale: Floats) -> coo_array:
        rows = np.repeat(np.arange(len(nodes)), len(weights))
        values = np.outer(np.sqrt(scale), weights).ravel()
        return coo_array((values, (rows, nodes.ravel())), (len(nodes), len(z)))

    span = rods.span
    chained = np.flatnonzero(rods.follows >= 0)
    fours = np.column_stack([rods.joints[rods.follows[chained], 0], rods.joints[chained]])
    terms = (
        differences(rods.links, (1, -1), rods.tension / rods.rest),
        differences(rods.joints, (1, -2, 1), rods.stiffness * STIFF_M**2 / span**4),
        differences(fours, (1, -3, 3, -1), (rods.stiffness * EVEN_M**4 / 9 / span**4)[chained]),
    )
    hessian = diags_array(0.3 + rods.hold / 2 + 1e12 * fixed)
    factors = splu(sum((term.T @ term for term in terms), hessian).tocsc())

    def guess(force: Points) -> Points:
        solved = factors.solve(force.view(float).reshape(-1, 2))
        return np.asarray((solved[:, 0] + 1j * solved[:, 1]) * ~fixed)

    value, gradient = energy(ground, rods, z)
    history: list[tuple[Points, Points, float]] = []
    for _ in range(steps):
        force, shares = gradient.copy(), []
        for move, change, scale in reversed(history):
            shares.append(scale * np.vdot(move, force).real)
            force -= shares[-1] * change
        step = guess(force)
        for (move, change, scale), share in zip(history, reversed(shares), strict=True):
            step += (share - scale * np.vdot(change, step).real) * move
        full = step * -min(1.0, 1.5 / max(float(np.abs(step).max()), 1e-9))
        for tries in range(10):
            step = full * 0.4**tries
            _hold_back(barriers_of(ground), rods, z, step)
            trial, slope = energy(ground, rods, z + step)
            if trial < value:
                break
        else:
            if not history:
                break
            history = []
            continue
        if (bend := np.vdot(step, slope - gradient).real) > 1e-12:
            history = [*history[-7:], (step, slope - gradient, 1 / bend)]
        z, value, gradient = z + step, trial, slope
    return z
