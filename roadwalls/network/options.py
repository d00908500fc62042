"""This is now in network/workers.py."""

from roadwalls.network.workers import ONE_AT_A_TIME as ONE_AT_A_TIME
from roadwalls.network.workers import NetworkOptions as NetworkOptions
