import math
from itertools import combinations

import numpy as np
import pytest
import shapely
from shapely import box

from sites import AWKWARD, door, lawn, line, park, tree
from trodden import Feature, Standards, forecast, plan
from trodden._geometry.arcs import with_bulges
from trodden._layout.alignment import flowing
from trodden._layout.alignment.biarcs import as_arcs
from trodden._layout.alignment.elastic import energy
from trodden._site.survey import survey

GATES = [door(x, y, weight=4) for x, y in ((0, 15), (140, 80), (40, 100), (110, 0), (140, 20))]
TREES = [tree(x, y, trunk_diameter=0.5) for x, y in ((70, 50), (40, 40), (100, 62), (60, 75))]
PARK = park(*GATES, *TREES, width=140, height=100)


@pytest.fixture(scope="module")
def layout():
    return plan(PARK, style="flowing", standards=Standards(least_radius_m=10))


def steps_of(line):
    return np.diff(shapely.get_coordinates(line) @ (1, 1j))


def radii(line):
    steps = steps_of(line)
    turns = np.abs(np.angle(steps[1:] / steps[:-1]))
    return (np.abs(steps[1:]) + np.abs(steps[:-1])) / 2 / np.maximum(turns, 1e-9)


def test_paths_are_a_few_long_arcs_and_none_is_tighter_than_asked(layout):
    assert (layout.trips_unserved, layout.detour <= 1.1) == (0, True)
    assert min(radii(path.line).min(initial=np.inf) for path in layout.paths) > 9.5
    bulges = [b for p in layout.paths for _, b in with_bulges(np.array(p.line.coords))[:-1]]
    assert layout.new_length_m / len(bulges) > 7
    assert np.count_nonzero(bulges) > len(bulges) / 2


def test_a_route_runs_through_each_junction_and_no_fork_is_sharp(layout):
    arms = {}
    for path in layout.paths:
        for own in (path.line, path.line.reverse()):
            arms.setdefault(own.coords[0], []).append(steps_of(own)[0])
    junctions = [steps for steps in arms.values() if len(steps) > 2]
    assert junctions
    for steps in junctions:
        angles = [math.degrees(abs(np.angle(a / b))) for a, b in combinations(steps, 2)]
        assert max(angles) > 175
        assert min(angles) > 35


def test_the_busiest_route_is_wider(layout):
    main, side = ([p.flow for p in layout.paths if p.width_m == width] for width in (2.4, 1.8))
    assert np.mean(main) > np.mean(side)


def test_the_paths_lie_on_the_trails_of_the_same_forecast(layout):
    trails = forecast(PARK).trails
    assert layout.forecast.trails == trails
    near = layout.paved_area.buffer(5)
    followed = sum(trail.flow * trail.line.intersection(near).length for trail in trails)
    assert followed > 0.7 * sum(trail.flow * trail.line.length for trail in trails)


def test_a_path_that_trunks_leave_no_room_still_keeps_out_of_a_no_build_area():
    pitch = box(25, 3.2, 75, 60)
    trunks = [tree(x, 1.8, radius=0.7, root_radius=5) for x in range(30, 75, 5)]
    site = lawn(door(0, 2), door(100, 2), Feature("no_build", pitch), *trunks)
    (path,) = plan(site, style="flowing").paths
    assert not path.line.intersects(pitch)


def test_with_no_reason_to_bend_a_path_is_straight():
    (path,) = plan(lawn(door(0, 30), door(100, 30)), style="flowing").paths
    assert len(path.line.coords) == 2


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_sites_get_a_valid_layout(name):
    layout, found = plan(AWKWARD[name], style="flowing"), survey(AWKWARD[name])
    lines = shapely.MultiLineString([path.line for path in layout.paths])
    assert layout.trips_unserved == 0
    assert layout.detour <= (1.25 if name == "doors on walls" else 1.1005)  # bends need room
    assert not lines.intersects(found.obstacles)
    assert lines.difference(found.outline.buffer(0.01)).is_empty


def test_biarcs_keep_near_their_points_and_have_no_kink():
    x = np.linspace(0, 120, 41)
    z, slope = x + 12j * np.sin(x / 20), 1 + 0.6j * np.cos(x / 20)
    line = shapely.LineString(as_arcs(z, slope / np.abs(slope), 0.2, 6))
    assert shapely.distance(line, shapely.points(z.real, z.imag)).max() < 0.21
    assert radii(line).min() > 25
    assert len(with_bulges(np.array(line.coords))) <= 9


def test_the_rods_gradient_is_that_of_their_energy(monkeypatch):
    seen = []

    def watched(ground, rods, z, *rest):
        seen.append((ground, rods, z))
        return z

    monkeypatch.setattr(flowing, "relaxed", watched)
    plan(lawn(door(0, 10), door(100, 10), door(30, 60), tree(40, 25, crown=6)), style="flowing")
    ground, rods, z = seen[-1]
    z, way = z + (0.11 + 0.07j), np.exp(1j * np.random.default_rng(0).uniform(0, 7, len(z)))
    ahead, behind = (energy(ground, rods, z + step * way)[0] for step in (1e-6, -1e-6))
    expected = np.vdot(energy(ground, rods, z)[1], way).real
    assert (ahead - behind) / 2e-6 == pytest.approx(expected, rel=1e-3)


def circuit_of(layout):
    lines = [*(path.line for path in layout.paths if path.loop), *layout.loop_on_paving]
    return shapely.MultiLineString(lines)


@pytest.mark.parametrize(("style", "metres"), [("flowing", 330), ("straight", 220)])
def test_a_stroll_is_closed_keeps_off_the_fence_and_reaches_the_quiet_side(style, metres):
    site = lawn(door(0, 15), door(140, 25), door(70, 0), *TREES, width=140, height=100)
    layout = plan(site, style=style, loop=metres)
    ring = shapely.line_merge(circuit_of(layout))
    assert ring.is_ring
    assert layout.loop_m == pytest.approx(ring.length) == pytest.approx(metres, rel=0.1)
    assert box(5, 5, 135, 95).contains(ring)
    assert ring.bounds[3] > 70
    assert layout.paved_area.buffer(0.01).geom_type == "Polygon"


def test_a_stroll_takes_the_paving_that_is_there():
    way = line("paved", (0, 20), (120, 20), (120, 80))
    layout = plan(
        lawn(door(0, 20), door(120, 80), way, width=140, height=100), detour=1.5, loop=330
    )
    assert layout.loop_m == pytest.approx(330, rel=0.1)
    assert sum(part.length for part in layout.loop_on_paving) > 100
    assert shapely.get_num_interior_rings(circuit_of(layout).buffer(0.5)) == 1


def test_a_stroll_too_long_for_the_site_is_said_to_be():
    layout = plan(lawn(door(0, 30), door(100, 30)), loop=2000)
    assert "No loop of 2000 m" in layout.warnings[0]
