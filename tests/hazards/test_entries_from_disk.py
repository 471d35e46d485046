"""A second process hits on the first one's entries, and behaves as the original does."""

import shutil
from functools import cache

import pytest

from byheart.api import rewrite
from tests.hazards import program
from tests.hazards.builds import by_section

# With one round, each of these is called once, so a hit can only come from disk.
CALLED_ONCE = [
    ("Results.Values", "make"),
    ("ControlFlow.OverwrittenBeforeRead", "reset"),
    ("Identity.ResultHoldsArgument", "wrap"),
    ("Identity.CallerChangesWhatWasWritten", "install"),
    ("Containers.ListChanges", "rotate"),
    ("Containers.BuilderChanges", "edit"),
    ("Equality.NegativeZeroInResult", "negate"),
]
FEW = [case for case, _ in CALLED_ONCE]
# The other order gives objects other identity hashes, and classes another order of initialization.
BACKWARDS = list(reversed(program.cases()))


@pytest.fixture(scope="module")
def filled_folder():
    folder = program.scratch_file("entries")
    assert (
        program.run(program.build().rewritten, program.cases(), rounds=3, dir=folder).statistics["failures"]
        == []
    )
    return folder


@pytest.fixture(scope="module")
def second_process(filled_folder):
    folder = shutil.copytree(filled_folder, program.scratch_file("entries-again"))
    build = program.build()
    before = program.run(build.original, BACKWARDS, rounds=2, second="true")
    after = program.run(build.rewritten, BACKWARDS, rounds=2, second="true", dir=folder)
    return by_section(before.stdout), by_section(after.stdout), after.statistics


@cache
def original_output():
    return program.run(program.original(), FEW, rounds=1).stdout


@pytest.fixture
def folder(filled_folder, tmp_path):
    return shutil.copytree(filled_folder, tmp_path / "entries")


def methods_served_from(folder, rewritten=None, **settings):
    """Those of CALLED_ONCE that hit without a recording in this process."""
    run = program.run(rewritten or program.build().rewritten, FEW, rounds=1, dir=folder, **settings)
    assert run.stdout == original_output()
    counts = {method: program.counts_of(run.statistics, case, method)[0] for case, method in CALLED_ONCE}
    return [method for method, count in counts.items() if count["hits"] and not count["recordings"]]


@pytest.mark.parametrize("case", program.cases())
def test_case_in_a_second_process(case, second_process):
    before, after, _ = second_process
    assert after[case] == before[case]


def test_second_process_has_no_failures(second_process):
    assert second_process[2]["failures"] == []


def test_first_call_hits(folder):
    assert methods_served_from(folder) == [method for _, method in CALLED_ONCE]


@pytest.mark.parametrize(
    "damage",
    [lambda data: data[:-9] + bytes([data[-9] ^ 1]) + data[-8:], lambda data: data[: len(data) // 2]],
    ids=["flipped bit", "cut short"],
)
def test_damaged_entries_are_ignored_and_replaced(folder, damage):
    for file in folder.glob("[0-9]*"):
        file.write_bytes(damage(file.read_bytes()))
    assert methods_served_from(folder) == []
    assert methods_served_from(folder) == [method for _, method in CALLED_ONCE]


def test_files_that_changed_places_are_ignored(folder):
    files = sorted(folder.glob("[0-9]*"))
    contents = [file.read_bytes() for file in files]
    for file, data in zip(files, contents[1:] + contents[:1], strict=True):
        file.write_bytes(data)
    assert methods_served_from(folder) == []


def test_another_build_ignores_the_entries_and_keeps_other_files(folder):
    (folder / "notes.txt").write_text("mine")
    assert methods_served_from(folder, program.build(large_frames=True).rewritten) == []
    assert (folder / "notes.txt").read_text() == "mine"


def test_folder_that_cannot_be_made_changes_nothing(tmp_path):
    (tmp_path / "file").touch()
    assert methods_served_from(tmp_path / "file" / "entries") == []


def test_no_persist_writes_nothing(tmp_path):
    output, folder = tmp_path / "rewritten.jar", tmp_path / "entries"
    cases = ["HiddenWrites.InitializerRegistersItself", "HiddenWrites.InitializerFillsRegistry"]
    rewrite(
        program.original(), output, eager=True, persist=False, include=["hazards.HiddenWrites$Initializer*"]
    )
    run = program.run(output, cases, dir=folder)
    assert run.stdout == program.run(program.original(), cases).stdout
    assert run.hits()
    assert not folder.exists()
