from dataclasses import replace

from sites import door, lawn
from trodden_app.editing.edits import changed


def test_a_door_that_is_renumbered_does_not_inherit_anothers_trips():
    site = lawn(door(0, 10), door(100, 10), door(50, 60))
    site = replace(site, trips=[("Door 1", "Door 3", 10), ("Door 2", "Door 3", 20)])
    edited = changed(site, {1: replace(site.features[1], role="other")})
    assert edited.trips == (("Door 1", "Door 2", 20),)
