"""Counterfort and buttress walls: slabs that span between ribs, behind the stem or in front of it."""
