"""Every public function and method in `mechanics` says what it computes, and ends that line with its source in brackets."""

import ast
import re
from pathlib import Path

import pytest

import roadwalls.mechanics

FOLDER = Path(roadwalls.mechanics.__file__).parent
# A source begins with one of these. Add a reference or a method here when the code first uses it.
REFERENCES = ("TI ", "IPS ", "IS 456", "IS 6403", "FHWA GEC 7", "Caltrans")
AUTHORS = ("Bishop", "Coulomb", "Hough", "Jaky", "Meyerhof", "Rankine")
METHODS = ("2:1 method", "continuous beam", "moment distribution", "theory of elasticity", "thin-plate theory")
FIRST_PRINCIPLES = ("geometry", "hydrostatics", "statics", "partial factors")
SOURCES = (*REFERENCES, *AUTHORS, *METHODS, *FIRST_PRINCIPLES, "roadwalls", "no formula")


def public_functions(scope):
    for node in scope.body:
        if isinstance(node, ast.ClassDef):
            yield from public_functions(node)
        elif isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
            yield node


def names_a_source(function):
    found = re.fullmatch(r".{20,} \[([^]]+)]\.", (ast.get_docstring(function) or "").partition("\n")[0])
    return bool(found) and found[1].startswith(SOURCES)


def lacking_a_source(code):
    return [function.name for function in public_functions(ast.parse(code)) if not names_a_source(function)]


@pytest.mark.parametrize(
    "path", sorted(FOLDER.rglob("*.py")), ids=lambda path: path.relative_to(FOLDER).as_posix()
)
def test_every_public_function_names_its_source(path):
    assert lacking_a_source(path.read_text("utf-8")) == []


@pytest.mark.parametrize(
    "body", ["pass", '"Return the thrust on the wall in kN."', '"Return the thrust on the wall [a guess]."']
)
def test_a_missing_or_unknown_source_is_found(body):
    assert lacking_a_source(f"class Wall:\n    def thrust_kn(self):\n        {body}") == ["thrust_kn"]
