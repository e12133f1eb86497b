"""The price of everything that a layout can do well or badly.

All prices are in metres of path on open, level lawn, so a price of 25 means that the planner
would rather build 24 m more. The price of walking is not here: it follows from the target.
"""

from typing import NamedTuple


class Prices(NamedTuple):
    """The table of prices. It is a tuple so that compiled code can read it."""

    # The ground, added to each metre of path that lies on it.
    root_zone: float = 2.1  # and up to as much again towards the stem
    closed_surface: float = 20.0  # a bed that had to give way, or the room round a trunk
    dear_surface: float = 2.0
    beside_street: float = 0.9
    beside_fence: float = 0.5  # where no street runs outside
    beside_paving: float = 0.3
    too_steep: float = 30.0
    earthwork_per_m3: float = 1.1  # under the path and in its two banks
    on_busiest_trail: float = -0.35  # in the flowing style
    off_present_design: float = 0.8  # when a design is planned again
    beside_rejected_path: float = 2.0

    # Legs that cannot be built as they are. They are priced, so that a move can mend them.
    through_trunk: float = 500.0
    through_wall: float = 5000.0
    over_paving: float = 25.0

    # The shape of the network.
    stretch: float = 2.0  # for each path between junctions: two joins, and one more thing to build
    bend: float = 2.0
    bend_per_radian: float = 3.0
    hairpin_per_radian: float = 80.0
    tight_bend: float = 40.0  # for one with no room for an arc, and steeply more past a third
    sharp_fork_per_radian: float = 120.0
    near_junctions_per_m: float = 0.7
    junctions_on_one_spot: float = 15.0  # falling to nothing as they part
    crowding_per_m: float = 8.0
    thinnest_island: float = 300.0
    sliver: float = 25.0  # a lawn under the least area; a mere seam costs only its paving
    second_path_at_gate: float = 15.0
    all_trips_bouncing_off_a_gate: float = 3000.0  # in by one of its paths and out by another

    # What the designer wishes for.
    mean_trail_missed_per_m: float = 0.3  # in the flowing style; busier trails count for more
    rejected_connection: float = 50_000.0  # more than any saving in walking can pay
    trip_over_cap: float = 800.0  # for each whole unit of detour that one trip is over


PRICES = Prices()
