"""One search serves every size of site, and its answer is steady under an edit."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import box
from shapely.affinity import translate

from sites import door, lawn, line, tree, triangle
from trodden import Feature, plan
from trodden._design import with_suggested
from trodden._layout.search import rounds
from trodden._site.model import with_role
from trodden._trails import ModelSettings


def park(door_count, *, priced):
    """Up to six doors are gates, and the others stand along two streets that cross the park."""
    random = np.random.default_rng(door_count)
    gate_count = min(door_count, 6)
    shares = (np.arange(gate_count) + random.uniform(0.2, 0.8, gate_count)) / gate_count
    gates = box(0, 0, 160, 110).exterior.interpolate(shares, normalized=True)
    features = [door(gate.x, gate.y, weight=random.uniform(1, 3)) for gate in gates]
    if door_count > gate_count:
        features += [line("paved", (5, y), (155, y)) for y in (30, 80)]
        along = np.linspace(8, 152, door_count - gate_count)
        features += [door(x, (30, 80)[k % 2]) for k, x in enumerate(along)]
    if priced:
        features += [tree(x, 55, root_radius=6) for x in (40, 80, 120)]
        features.append(Feature("surface", box(55, 92, 70, 100), {"kind": "planting"}))
    return lawn(*features, width=160, height=110)


def lines_of(layout):
    return shapely.MultiLineString([path.line for path in layout.paths])


def with_more(site, *features):
    return replace(site, features=(*site.features, *features))


@pytest.fixture(scope="module")
def planned():
    site = park(6, priced=True)
    layout = plan(site)
    return site, layout, with_suggested(site, layout, ())


@pytest.mark.parametrize("priced", [False, True])
@pytest.mark.parametrize("door_count", [3, 12, 30, 120])
def test_any_number_of_doors_gets_a_sound_layout(door_count, priced, monkeypatch):
    monkeypatch.setattr(rounds, "_MOST_TRIALS", 500)  # soundness must not depend on the effort
    layout = plan(park(door_count, priced=priced))
    assert (layout.trips_unserved, layout.loose_ends) == (0, ())
    assert 1.05 < layout.detour <= 1.1005
    assert min(path.line.length for path in layout.paths) >= 1
    if priced:
        assert not layout.paved_area.intersects(box(55, 92, 70, 100).buffer(-0.05))
        assert sum(crossing.area_m2 for crossing in layout.root_crossings) < 5


_STUCK = pytest.mark.xfail(reason="Both starts end in a star with one side added, of 255 m.")


@pytest.mark.parametrize("seed", [0, 1, pytest.param(2, marks=_STUCK), 3, 4, 5])
def test_any_seed_finds_the_optimum_of_the_triangle(seed):
    assert plan(triangle(), seed=seed).new_length_m == pytest.approx(218, rel=0.01)


def test_seeds_give_much_the_same_length(planned):
    site, layout, _ = planned
    lengths = [plan(site, seed=seed).new_length_m for seed in (1, 2, 3)]
    assert lengths == pytest.approx([layout.new_length_m] * 3, rel=0.04)


def test_the_length_just_planned_buys_the_same_walk(planned):
    site, layout, _ = planned
    again = plan(site, budget=layout.new_length_m)
    assert again.new_length_m <= layout.new_length_m and again.detour <= layout.detour + 0.003


def test_a_far_sapling_and_idle_doors_leave_the_length(planned):
    site, layout, _ = planned
    corners = shapely.points([(3, 3), (157, 3), (157, 107), (3, 107)])
    far = max(corners, key=lines_of(layout).distance)
    on_paths = lines_of(layout).interpolate((np.arange(20) + 0.5) / 20, normalized=True)
    idle = (door(point.x, point.y, weight=0) for point in on_paths)
    again = plan(with_more(site, tree(far.x, far.y, trunk_diameter=0.05), *idle))
    assert again.new_length_m == pytest.approx(layout.new_length_m, rel=0.03)


@pytest.mark.parametrize("metres", [0.3, 4.0])
def test_the_design_follows_a_moved_gate_and_otherwise_stays(planned, metres):
    _, layout, designed = planned
    gate = next(gate for gate in with_role(designed, "door") if gate.geometry.y == 0)
    moved = replace(gate, geometry=translate(gate.geometry, metres))
    again = plan(replace(designed, features=[moved if f is gate else f for f in designed.features]))
    assert again.trips_unserved == 0 and lines_of(again).dwithin(moved.geometry, 0.5)
    stays_m = lines_of(layout).intersection(lines_of(again).buffer(3)).length
    assert stays_m > (0.95 if metres < 1 else 0.8) * layout.new_length_m


def test_a_path_goes_round_a_new_building(planned):
    _, layout, designed = planned
    longest = max(layout.paths, key=lambda path: path.line.length).line
    shed = longest.interpolate(0.5, normalized=True).buffer(3, cap_style="square")
    again = plan(with_more(designed, Feature("obstacle", shed)))
    assert again.trips_unserved == 0 and not lines_of(again).intersects(shed)


@pytest.mark.parametrize("rank", range(3))
def test_a_path_steps_round_a_new_tree(planned, rank):
    _, layout, designed = planned
    path = sorted(layout.paths, key=lambda path: -path.line.length)[rank]
    stem = path.line.interpolate(0.5, normalized=True)
    again = plan(with_more(designed, tree(stem.x, stem.y, root_radius=3)))
    assert again.detour <= 1.1 and again.paved_area.distance(stem) > 1


def test_planning_afresh_forgets_the_unlocked_design():
    site = lawn(door(0, 10), door(100, 10))
    designed = with_more(site, line("path", (0, 10), (50, 13), (100, 10), locked=False))
    assert lines_of(plan(designed)).bounds[3] > 12
    assert lines_of(plan(designed, afresh=True)) == lines_of(plan(site))


def test_a_model_keeps_its_seed_and_cell_unless_others_are_given():
    site, model = lawn(door(0, 10), door(100, 10)), ModelSettings(seed=7, cell=1.5)
    assert plan(site, model=model).planned_with == model
    assert plan(site, model=model, seed=2).planned_with == replace(model, seed=2)
