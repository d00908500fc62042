"""Pure functions on arrays, in metres, kN and degrees, per metre run of wall.

In a section, x runs from the toe toward the fill, and z upward from the toe.

The first line of each public function's docstring ends with its source in square brackets. TI and IPS are the two
references that `codes` names, and their clauses have been checked. A method's name alone, such as [Coulomb], means its
textbook form. [roadwalls] marks a rule of our own, and [no formula] a function that only selects or arranges data.
"""
