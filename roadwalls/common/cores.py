"""`cores` is now in common/threads.py."""

from roadwalls.common.threads import cores as cores
