"""The changes that the annealing tries at random.

Each takes a candidate and returns another, or None if it has nothing to offer. None of them judges
its own result: that is for `annealing`.
"""

from bisect import bisect
from itertools import accumulate

from trodden._layout.search.cost.terms import Candidate
from trodden._layout.search.moves import sketches
from trodden._layout.search.moves.editor import LOOK_M, Editor, may_pay
from trodden._layout.search.moves.landings import Circle
from trodden._layout.search.moves.links import ANY_PART, Link, part_cut_off

_MOST_LINKS_A_MOVE = 8
_SAME_END_M, _SAME_END_SHARE = 6.0, 0.2  # an end must be within both, the second of the length


def any_trial(editor: Editor, candidate: Candidate, price: float) -> Candidate | None:
    """Try one of the moves below, drawn by chance."""
    move = _MOVES[bisect(_SUMS, editor.random.random() * _SUMS[-1])]
    if not candidate.figures.stretch_count:
        move = add_link
    return move(editor, candidate, price)


def add_link(editor: Editor, candidate: Candidate, price: float) -> Candidate | None:
    """Lay the link that pays best in a part of the site chosen by chance."""
    link = editor.link_somewhere(candidate, price, editor.random.random() < 0.5)
    if link is None or not may_pay(link, price):
        return None
    return editor.pruned(editor.linked(candidate, link, price), price)


def drop_stretch(editor: Editor, candidate: Candidate, price: float) -> Candidate | None:
    """Take out one stretch, and join up again if that cuts a door off."""
    return _rebuilt(editor, candidate, price, dropped=1, added=0)


def swap_stretch(editor: Editor, candidate: Candidate, price: float) -> Candidate | None:
    """Take out one stretch, and lay the best link near where it was."""
    return _rebuilt(editor, candidate, price, dropped=1, added=1)


def rebuild_patch(editor: Editor, candidate: Candidate, price: float) -> Candidate | None:
    """Take out a few neighbouring stretches, and lay new links there."""
    return _rebuilt(
        editor, candidate, price, editor.random.randint(2, 4), editor.random.randint(0, 2)
    )


def reroute_stretch(editor: Editor, candidate: Candidate, price: float) -> Candidate | None:
    """Find a new route between the ends of one stretch, most likely one on dear ground."""
    return editor.rerouted(candidate, sketches.dear_edge(candidate, editor.random.random()), price)


def open_fork(editor: Editor, candidate: Candidate, price: float) -> Candidate | None:
    """Give two neighbouring arms of a door or a junction a stem of their own."""
    sketch = sketches.with_open_fork(candidate, editor.random.random(), editor.random.random())
    return None if sketch is None else editor.reshaped(candidate, sketch)


def fuse_junctions(editor: Editor, candidate: Candidate, price: float) -> Candidate | None:
    """Make one junction of the two at the ends of a short edge."""
    sketch = sketches.with_fused_junctions(candidate, editor.random.random())
    return None if sketch is None else editor.reshaped(candidate, sketch)


def borrow(editor: Editor, candidate: Candidate, price: float) -> Candidate | None:
    """Take over a few neighbouring stretches from a donor, and drop what they make needless."""
    if not editor.donors:
        return None
    random = editor.random
    donor, count = random.choice(editor.donors), 1 + int(random.expovariate(0.43))
    room_m = random.uniform(sketches.SAME_PATH_M, LOOK_M[0])
    mixed = sketches.with_borrowed(candidate, donor, count, room_m, random.random())
    if mixed is None:
        return None
    sketch, circle = mixed
    joined = _relinked(editor, editor.reshaped(candidate, sketch), price, circle, added=0)
    return None if joined is None else editor.pruned(joined, price)


def _rebuilt(
    editor: Editor, candidate: Candidate, price: float, dropped: int, added: int
) -> Candidate | None:
    sketch, gap, ends = sketches.with_gap(candidate, dropped, price, editor.random.random())
    emptied = editor.reshaped(candidate, sketch)
    return _relinked(editor, emptied, price, gap, added, ends if dropped == 1 else None)


def _relinked(
    editor: Editor,
    candidate: Candidate,
    price: float,
    gap: Circle,
    added: int,
    only_dropped: sketches.Ends | None = None,
) -> Candidate | None:
    """Lay so many links round a gap, and more while any door is cut off.

    The move is given up if it would put back the only stretch that it has dropped.
    """
    x, y, gap_m = gap
    for laid in range(_MOST_LINKS_A_MOVE):
        is_joined, part = candidate.figures.is_joined, ANY_PART
        if is_joined and laid >= added:
            break
        if not is_joined:
            part = part_cut_off(editor.board, candidate, editor.random.random())
        candidate = editor.exact(candidate)
        radius_m = (gap_m + LOOK_M[0]) * editor.random.uniform(0.8, 2.0)
        link = editor.link_near(candidate, price, (x, y, radius_m), part)
        if link is None or (is_joined and not may_pay(link, price)):
            break
        if only_dropped and _joins(link, only_dropped):
            return None
        candidate = editor.linked(candidate, link, price)
    return candidate if candidate.figures.is_joined else None


def _joins(link: Link, ends: sketches.Ends) -> bool:
    """Return whether a link runs between about these two points."""
    (a, b), (start, *_, end) = ends, link.line.view(complex).ravel().tolist()
    near_m = min(_SAME_END_M, _SAME_END_SHARE * abs(b - a))
    return any(max(abs(start - p), abs(end - q)) < near_m for p, q in ((a, b), (b, a)))


_SHARES = {
    add_link: 0.16,
    drop_stretch: 0.18,
    swap_stretch: 0.16,
    rebuild_patch: 0.08,
    reroute_stretch: 0.1,
    open_fork: 0.1,
    fuse_junctions: 0.1,
    borrow: 0.12,
}
_MOVES, _SUMS = list(_SHARES), list(accumulate(_SHARES.values()))
