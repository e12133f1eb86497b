"""The workspace in the form that kernels read: arrays and numbers, packed once."""

from typing import Any, NamedTuple

from trodden._base.arrays import Bools, Floats
from trodden._base.kernels import kernel
from trodden._base.records import Record
from trodden._geometry.region import Targets
from trodden._geometry.walls import Walls
from trodden._layout.search.connections import Connections
from trodden._layout.search.ground import PricedGround
from trodden._layout.search.trips import Trips
from trodden._layout.search.wishes import TrailPoints
from trodden._layout.search.workspace import Workspace


class Spots(NamedTuple):
    """The site's doors, and then the ports along the edge of the paving."""

    xy: Floats
    first_port: int
    is_paved: Bools  # or on the street


class Board(Record):
    """What a layout is laid on. `Workspace` explains the fields that have the same names."""

    ground: PricedGround
    route_ground: PricedGround
    sight_lines: Targets  # between the corners of `ground.solid`
    paving_edge: Walls
    spots: Spots
    door_count: int
    trips: Trips
    connections: Connections
    is_gate: Bools
    trail_points: TrailPoints
    rejected: Floats
    site_width_m: float


def board_of(workspace: Workspace) -> Board:
    """Pack a workspace. Threads that shared one would wait on its counts of references."""
    paving = workspace.paving
    fields = (
        workspace.ground,
        workspace.route_ground,
        workspace.areas.open_ground.sight_lines,
        paving.ways.walls,
        Spots(paving.spots, workspace.first_port, paving.paved),
        workspace.door_count,
        workspace.trips,
        workspace.connections,
        workspace.is_gate,
        workspace.trail_points,
        workspace.rejected,
        workspace.site_width_m,
    )
    return _packed(fields)


@kernel
def _packed(fields: tuple[Any, ...]) -> Board:
    return Board(*fields)
