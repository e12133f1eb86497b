"""What the forecast assumes about people beyond the paper's rule. docs/accuracy.md tests it."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Habits:
    fussiness: tuple[float, ...] = (1.0,)  # a metre takes comfort^−fussiness; equal shares of each
    least_share: float = 0.01  # of all trips: fewer than this wear no trail


USUAL = Habits()
