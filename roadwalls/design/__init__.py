"""The design of one road. Start at `stages.py`, which lists the stages in order."""
