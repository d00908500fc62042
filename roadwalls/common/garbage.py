"""`collect_seldom` is now in common/speed_ups.py."""

from roadwalls.common.speed_ups import collect_seldom as collect_seldom
