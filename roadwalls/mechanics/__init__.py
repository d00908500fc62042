"""Pure functions on arrays, in metres, kN and degrees, per metre run of wall.

In a section, x runs from the toe toward the fill and z upward from the toe.
"""
