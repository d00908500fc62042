"""Moved to `walls.foundation`."""

from roadwalls.walls.foundation import (  # noqa: F401
    WallOption,
    explain_refusals,
    extent_m,
    measure_option,
    price_option,
    price_tallest,
)
