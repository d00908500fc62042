"""The slope as a whole: slips searched under the walls, and what is done about them."""
