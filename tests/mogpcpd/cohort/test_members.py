from pathlib import Path

import pytest

from mogpcpd import InputError
from mogpcpd.cohort.ledger import _stamp
from mogpcpd.cohort.members import LEDGER, find_members

RUN = "sub-01/ses-01/eeg/sub-01_ses-01_task-szMonitoring_run-00"


@pytest.fixture
def tree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def tree(names):
        for name in names.split():
            Path("data", name).parent.mkdir(parents=True, exist_ok=True)
            Path("data", name).touch()

    return tree


def found(sources="data", kind="events", format="szcore"):
    members, _ = find_members(list(map(Path, sources.split())), kind, format, lambda file: False)
    return {member.name: member.result for member in members}


@pytest.mark.parametrize(
    "source", ["data", "data/sub-01", "data/sub-01/ses-01/eeg", f"data/{RUN}_eeg.edf"]
)
def test_a_bids_result_has_the_path_of_the_reference_labels(tree, source):
    tree(f"{RUN}_eeg.edf {RUN}_eeg.json {RUN}_events.tsv {RUN}_channels.tsv participants.tsv")
    tree(f"derivatives/{RUN}_eeg.edf sourcedata/raw.edf .git/annex/x.edf")
    assert found(source) == {f"{RUN}_eeg.edf": f"{RUN}_events.tsv"}


def test_a_bids_recording_of_several_files_is_one(tree):
    tree(f"{RUN}_eeg.vhdr {RUN}_eeg.eeg {RUN}_eeg.vmrk {RUN}_events.tsv")
    assert list(found()) == [f"{RUN}_eeg.vhdr"]


def test_each_device_recording_is_found_once(tree):
    tree("a.vhdr a.eeg a.vmrk b.set b.fdt c.cwa d.gt3x e.mff/signal1.bin f.lay f.dat notes.xlsx")
    Path("data/g.bin").write_text("Device Identity\nDevice Unique Serial Code:1")
    Path("data/other.bin").write_bytes(bytes(99))
    assert list(found()) == ["a.vhdr", "b.set", "c.cwa", "d.gt3x", "e.mff", "f.lay", "g.bin"]


def test_a_workbook_is_a_recording_unless_it_lies_beside_csv(tree):
    tree("a.xlsx b.parquet")
    assert list(found()) == ["a.xlsx", "b.parquet"]
    tree("c.csv")
    assert list(found()) == ["b.parquet", "c.csv"]


def test_text_beside_edf_is_left_out_with_a_note(tree):
    tree("eeg1.edf EEG2.EDF ._eeg1.edf annotations_2017_A.csv SC4001EC-Hypnogram.edf")
    assert found() == {"EEG2.EDF": "EEG2_events.tsv", "eeg1.edf": "eeg1_events.tsv"}
    _, (note,) = find_members([Path("data")], "events", "szcore", lambda file: False)
    assert "Left out 2 files" in note


def test_a_tree_of_text_is_mirrored(tree):
    tree("a/walk.csv a/~$walk.csv a/walk.label a/walk_labels.csv b/walk.csv.gz")
    assert found(kind="changes", format="hdf5") == {
        "a/walk.csv": "a/walk_changes.h5",
        "b/walk.csv.gz": "b/walk_changes.h5",
    }


def test_no_two_recordings_share_a_result(tree):
    tree("a.edf a.h5 A.bdf a.edf.h5")
    results = found("data data/a.edf")
    assert len({result.lower() for result in results.values()}) == len(results) == 4


def test_results_of_another_run_are_no_recordings(tree):
    tree(f"walk.csv old/{LEDGER} old/walk_changes.h5")
    assert list(found()) == ["walk.csv"]


def test_links_keep_their_own_names_and_loops_end(tree):
    tree("../elsewhere/b.edf ../annex/SHA256.edf a.edf")
    Path("data/fetched.edf").symlink_to("../annex/SHA256.edf")
    Path("data/unfetched.edf").symlink_to("../annex/absent.edf")
    Path("data/more").symlink_to("../elsewhere")
    Path("data/loop").symlink_to(".")
    assert list(found()) == ["a.edf", "fetched.edf", "more/b.edf", "unfetched.edf"]


def test_a_folder_with_no_recording_is_refused(tree):
    tree("notes.md")
    with pytest.raises(InputError, match="no recording in"):
        found()


def test_a_recording_whose_data_file_changes_is_another(tree):
    tree("a.vhdr a.eeg a.vmrk b.edf b.dat")
    before = _stamp(Path("data/a.vhdr"))
    Path("data/a.eeg").write_bytes(b"more")
    assert _stamp(Path("data/a.vhdr")) != before
    assert len(_stamp(Path("data/b.edf"))) == 2
