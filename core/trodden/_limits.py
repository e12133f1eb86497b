"""Sizes past which input is refused, set well above what users bring."""

MAX_SITE_HECTARES = 1_000
MAX_SITE_SPAN_M = 10_000
MAX_DOORS = 2_000
