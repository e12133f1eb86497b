import math
import threading
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import shapely
from shapely import LineString, Point, box

from sites import AWKWARD, EAST, NORTH, WEST, door, lawn, line, triangle
from trodden._base.errors import Cancelled, TroddenError
from trodden._layout.planning import plan, trade_off
from trodden._layout.standards import Standards, WidthClass
from trodden._site.model import Feature
from trodden._site.survey import survey

PARK = lawn(WEST, EAST, NORTH, door(70, 60, "Gate"), door(55, 0, "Stop", weight=3))


def centre_lines(layout):
    return shapely.MultiLineString([path.line for path in layout.paths])


@pytest.mark.parametrize(("detour", "length"), [(1.0, 300), (1.05, 259), (1.1, 218), (1.16, 173.2)])
def test_the_triangle_gets_its_known_optimum(detour, length):
    layout = plan(triangle(), detour=detour)
    assert layout.new_length_m == pytest.approx(length, rel=0.01)
    assert layout.detour <= detour + 5e-4
    assert not layout.warnings


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_sites_get_a_valid_layout(name):
    layout, found = plan(AWKWARD[name]), survey(AWKWARD[name])
    lines = centre_lines(layout)
    assert layout.trips_unserved == 0
    assert layout.detour <= 1.1005
    assert not lines.intersects(found.obstacles)
    assert lines.difference(found.outline.buffer(0.01)).is_empty
    assert layout.new_length_m == pytest.approx(lines.length)
    assert layout.paved_area.is_valid
    assert layout.paved_area.intersection(found.obstacles.union(found.paving)).area < 1e-6
    ends = [xy for path in layout.paths for xy in (path.line.coords[0], path.line.coords[-1])]
    anchors = shapely.union_all([found.paving, shapely.multipoints(found.doors)])
    assert all(ends.count(xy) > 1 or anchors.dwithin(Point(xy), 0.01) for xy in ends)


def test_paving_is_free():
    assert plan(AWKWARD["all paved"]).paths == ()
    layout = plan(lawn(WEST, EAST, line("paved", (0, 10), (70, 10))))
    assert layout.new_length_m == pytest.approx(29, abs=0.3)


def test_a_hairline_between_a_building_and_the_outline_is_no_shortcut():
    layout = plan(lawn(WEST, EAST, Feature("obstacle", box(40, 0.002, 60, 50))))
    assert layout.worst_pairs[0].direct_m == pytest.approx(2 * math.hypot(40, 40) + 20, abs=0.5)
    assert not layout.warnings


def test_a_path_keeps_its_clearance_and_bends_in_curves():
    house = box(40, 0, 60, 30)
    (path,) = plan(lawn(WEST, EAST, Feature("obstacle", house))).paths
    assert 0.9 + 0.5 - 0.01 <= path.line.distance(house) < 2.5
    headings = np.unwrap(np.arctan2(*np.diff(path.line.coords, axis=0).T))
    assert np.abs(np.diff(headings)).max() < math.radians(10)


def test_the_budget_is_kept_and_more_of_it_never_lengthens_the_walk():
    budgets = (190, 230, 232, 300)
    layouts = [plan(PARK, budget=budget) for budget in budgets]
    assert all(layout.new_length_m <= b for layout, b in zip(layouts, budgets, strict=True))
    assert all(a.detour >= b.detour for a, b in pairwise(layouts))
    assert layouts[-1].detour < layouts[0].detour - 0.05


@pytest.mark.parametrize(("budget", "unserved"), [(120, 2 / 3), (0, 1)])
def test_too_small_a_budget_serves_what_it_can_and_says_so(budget, unserved):
    layout = plan(triangle(), budget=budget)
    assert layout.new_length_m <= budget
    assert layout.trips_unserved == pytest.approx(unserved)
    assert "Raise the budget" in layout.warnings[0]


@pytest.mark.parametrize("seed", range(3))
def test_the_worst_trip_can_be_capped(seed):
    assert plan(PARK, detour=1.2, seed=seed).worst_detour > 1.3
    capped = plan(PARK, detour=1.2, worst=1.25, seed=seed)
    assert capped.worst_detour <= 1.25
    assert capped.worst_pairs[0].detour == pytest.approx(capped.worst_detour)


def test_a_target_out_of_reach_gives_the_nearest_layout_and_says_so():
    layout = plan(lawn(WEST, EAST, Feature("no_build", box(40, 0, 60, 45))), worst=1.05)
    assert layout.trips_unserved == 0
    assert not centre_lines(layout).intersects(box(40, 0, 60, 45))
    assert "1.1 was not reached" in layout.warnings[0]
    assert "'West' to 'East'" in layout.warnings[1]


def test_a_door_that_no_build_areas_cut_off_is_named():
    layout = plan(lawn(WEST, NORTH, EAST, Feature("no_build", box(70, -1, 80, 61))))
    assert layout.trips_unserved == pytest.approx(2 / 3)
    assert "No path reaches 'East'" in layout.warnings[-1]


def test_only_the_trips_in_the_table_are_served():
    layout = plan(replace(PARK, trips=[("West", "East", 50)]))
    assert [(round(p.line.length), p.flow) for p in layout.paths] == [(100, 50)]


def test_widths_follow_flow_and_costs_follow_area():
    classes = WidthClass("Narrow", 1.5, 1.0, 10), WidthClass("Wide", 4.0, 50, 30)
    trips = [("West", "East", 5000), ("North", "East", 20)]
    site = replace(lawn(WEST, EAST, NORTH), trips=trips)
    layout = plan(site, standards=Standards(classes=classes))
    assert all(path.width_m == (4.0 if path.flow > 100 else 1.5) for path in layout.paths)
    narrow, wide = layout.quantities
    assert narrow.length_m + wide.length_m == pytest.approx(layout.new_length_m)
    assert narrow.area_m2 + wide.area_m2 == pytest.approx(layout.paved_area.area)
    assert wide.area_m2 == pytest.approx(4 * wide.length_m, rel=0.03)
    assert layout.cost == pytest.approx(10 * narrow.area_m2 + 30 * wide.area_m2)


def test_junction_corners_are_rounded():
    layout = plan(triangle(), detour=1.16)
    strips = centre_lines(layout).buffer(0.9)
    fillets = layout.paved_area.difference(strips.buffer(0.01))
    assert len(fillets.geoms) == 3
    assert LineString([(70, 48), (70, 50)]).distance(fillets) < 1.5


def test_the_curve_runs_from_the_minimal_to_the_direct_system():
    layouts = trade_off(triangle())
    assert len(layouts) >= 10
    assert layouts[0].new_length_m == pytest.approx(173.2, rel=0.01)
    assert layouts[-1].new_length_m == pytest.approx(300, rel=0.01)
    assert all(
        a.new_length_m < b.new_length_m and a.detour > b.detour for a, b in pairwise(layouts)
    )


def test_the_same_seed_gives_the_same_layout():
    assert plan(PARK, seed=3).paths == plan(PARK, seed=3).paths


def test_cancelling_stops_every_thread():
    def cancel(update):
        if update.stage == "Improving the layout" and update.fraction > 0.6:
            raise Cancelled

    with pytest.raises(Cancelled):
        plan(PARK, progress=cancel)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("trodden")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"detour": 0.9}, "ratio of 1 or more"),
        ({"detour": math.nan}, "detour is nan"),
        ({"worst": 0.5}, "worst detour is 0.5"),
        ({"budget": -1}, "budget is -1"),
        ({"budget": 100, "detour": 1.1}, "Give one"),
        ({"style": "wavy"}, "straight, flowing"),
        ({"loop": 10}, "50 m or more"),
        ({"seed": -1}, "seed is -1"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(TroddenError, match=message):
        plan(PARK, **options)


def test_bad_standards_are_refused():
    with pytest.raises(TroddenError, match="rising flow"):
        Standards(classes=(WidthClass("A", 2, 50), WidthClass("B", 3, 10)))
    with pytest.raises(TroddenError, match="clearance is -1"):
        Standards(clearance_m=-1)
