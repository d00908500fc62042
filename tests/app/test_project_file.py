import re
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadwalls import InputError, OutputError
from roadwalls.app.project_file import ChangedOnDiskError, Edit, ProjectFile, apply_edit, value_at
from roadwalls.settings.files import parse_toml
from roadwalls.settings.reference import project_template

TYPED = """\
# Kalpa link, as surveyed in May
format = 1
loads.seismic_zone = "IV"  # from the map

[Road]
Width_m = 7  # the "sanctioned" width
from = 0+040

# Borehole 2
[ground]
phi_deg = 33 # direct shear

[[zone]]  # the spur
name = "No. #1"
from = "0+100"
ground.class = "rock"  # seen in the cutting

# The seep, in the monsoon only
[[zone]]
ground = { wet = true }

[walls]
select = "standard"
# last line
"""
COMMENTS = [found[1] for line in TYPED.splitlines() if (found := re.search(r"(?:^| )(# .*)", line))]
NUMBERS = ("road.width_m", "ground.phi_deg", "loads.kh", "cut.hold_m", "estimate.own_rates.steel_kg")
EDITS = [
    *(Edit({key: value}) for key in NUMBERS for value in (None, 8)),
    Edit({"loads.seismic_zone": None}),
    Edit({"project.name": 'सड़क "2" # \\ b', "inputs.terrain": ["a b.tif"], "inputs.terrain_headings": {"level": "RL"}}),
    Edit({"from": "0+200", "ground.class": "rock", "name": None}, "zone"),
    Edit({"at": "0+050"}, "culvert"),
    Edit({"ground.phi_deg": 40, "ground.class": None, "walls.types": ["gabion"]}, "zone", 0),
    Edit(None, "zone", 0),
]  # fmt: skip


@given(st.lists(st.sampled_from(EDITS), max_size=6))
def test_any_edits_set_what_was_asked_and_keep_every_comment(edits):
    text, path = TYPED, None
    for edit in edits:
        tables = parse_toml(text, path).get(edit.list_name, [])
        if edit.number is not None and not tables:
            continue
        text = apply_edit(text, edit, path)
        read = parse_toml(text, path)
        if edit.values is None:
            assert read.get("zone", []) == tables[1:]
        else:
            table = read[edit.list_name][-1 if edit.number is None else edit.number] if edit.list_name else read
            assert {key: value_at(table, key) for key in edit.values} == edit.values
        assert [comment for comment in COMMENTS if comment not in text] == []
        assert tomllib.loads(text)["format"] == 1


def test_an_edit_changes_its_own_line_alone():
    before = project_template()
    after = apply_edit(before, Edit({"walls.type_step_m": 1.0}), None)
    assert after == before.replace("type_step_m = 0.5 ", "type_step_m = 1.0 ")


def test_zones_written_as_one_list_can_be_added_to():
    text = apply_edit(
        'zone = [{ to = 10, wall = "forbid" }]\n', Edit({"from": 20, "ground.wet": True}, "zone"), None
    )
    assert tomllib.loads(text)["zone"] == [{"to": 10, "wall": "forbid"}, {"from": 20, "ground": {"wet": True}}]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "road.toml").write_text(TYPED)
    return tmp_path / "road.toml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_notepad_keeps_its_letters_and_its_line_ends(path, encoding):
    path.write_bytes((TYPED + "# Pente de 30°, mesurée à la règle\n").replace("\n", "\r\n").encode(encoding))
    ProjectFile(path).edit(Edit({"ground.phi_deg": 30}))
    saved = path.read_bytes().decode("utf-8")
    assert "phi_deg = 30 # direct shear\r\n" in saved
    assert saved.endswith("# Pente de 30°, mesurée à la règle\r\n")


def test_undo_and_redo_are_saved(path):
    file = ProjectFile(path)
    file.edit(Edit({"ground.phi_deg": 30}))
    edited = path.read_text()
    file.undo()
    assert (path.read_text(), file.settings.ground.phi_deg, file.can_undo) == (TYPED, 33, False)
    file.redo()
    assert path.read_text() == edited


def test_an_edit_that_is_not_valid_saves_nothing(path):
    with pytest.raises(InputError, match=r"ground\.phi_deg = 95"):
        ProjectFile(path).edit(Edit({"ground.phi_deg": 95}))
    assert path.read_text() == TYPED


def test_a_file_changed_on_disk_is_overwritten_only_when_asked_and_even_then_is_kept(path):
    file = ProjectFile(path)
    file.edit(Edit({"ground.phi_deg": 30}))
    path.write_text(theirs := TYPED.replace("33", "28"))
    for act in (file.undo, lambda: file.edit(Edit({"ground.phi_deg": 31}))):
        with pytest.raises(ChangedOnDiskError):
            act()
    assert path.read_text() == theirs
    assert file.overwrite_disk().read_text() == theirs
    assert ProjectFile(path).settings.ground.phi_deg == 30


def test_taking_the_disks_version_can_be_undone(path):
    file = ProjectFile(path)
    path.write_text(TYPED.replace("33", "28"))
    file.take_from_disk()
    assert (file.settings.ground.phi_deg, file.changed_on_disk) == (28, False)
    file.undo()
    assert path.read_text() == TYPED


def test_a_save_that_fails_leaves_the_file_whole(path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    file = ProjectFile(path)
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OutputError, match="No space left"):
        file.edit(Edit({"ground.phi_deg": 30}))
    assert [each.read_text() for each in path.parent.iterdir()] == [TYPED]
    assert file.settings.ground.phi_deg == 33


def test_a_project_of_several_roads_is_refused_by_the_app(path):
    path.write_text('inputs.each = "ID"\n')
    with pytest.raises(InputError, match="works on one road"):
        ProjectFile(path)
