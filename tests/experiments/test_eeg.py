import json
import shlex
from pathlib import Path

import edfio
import pytest

from experiments import eeg
from experiments.seizure_study.sources import find_sources, read_seizures
from experiments.simulation.examples import simulate_eeg, write_eeg
from mogpcpd.data import Label, open_recording
from mogpcpd.data.labels import read_labels

SEIZURE = Label(60, 40, "sz")


@pytest.fixture(scope="module")
def edf(tmp_path_factory):
    """The bytes of a simulated EDF file with one seizure."""
    recording = simulate_eeg(seconds=120, n_channels=3, episodes=[SEIZURE])
    return write_eeg(recording, tmp_path_factory.mktemp("edf") / "eeg.edf").read_bytes()


def lay_out(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def understood(folder, expert=None):
    return {
        source.name: (source.age, source.montage, read_seizures(source, expert)[0])
        for source in find_sources([folder], out=folder / "out")
    }


def test_the_simulation_goes_the_whole_way_and_says_where(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert eeg.main([]) == 0
    printed, folder = capsys.readouterr().out, Path("output/eeg/simulated").absolute()
    assert "not a medical device" in printed and "(simulated data)" in printed
    assert f"Picture:     {folder / 'overview.png'}" in printed
    assert shlex.split(printed.splitlines()[-1]) == [
        *("./run", "mogpcpd", "review", str(folder / "simulated.edf")),
        *("--age", "neonate", "--montage", "bipolar", "--labels", str(folder / "simulated.tsv")),
    ]
    assert (folder / "overview.png").read_bytes().startswith(b"\x89PNG")
    assert "Simulated neonatal EEG" in (folder / "report.html").read_text(encoding="utf-8")
    with open_recording(folder / "recording.h5") as store:
        assert store.n_samples == 600 * 256
    assert len(read_labels(folder / "candidates.tsv")) == 2
    scores = json.loads((folder.parent / "scores.json").read_text())
    assert scores["simulated"] is True
    assert [scores["scores"]["event"][name] for name in ("true", "hits", "false")] == [2, 2, 0]
    assert scores["scores"]["sample"]["f1"] > 0.8


def test_a_folder_is_scored_past_a_bad_file_and_can_be_run_again(
    tmp_path, edf, monkeypatch, capsys
):
    files = {"a.edf": edf[:300], "b.edf": edf, "b.tsv": "onset\tduration\n60\t40\n", "c.edf": edf}
    data = lay_out(tmp_path, files)
    arguments = ["--data", str(data), "--out", str(data / "out")]
    assert eeg.main(arguments) == 1
    assert "1 of 3 recordings failed" in capsys.readouterr().err
    scores = json.loads((data / "out" / "scores.json").read_text())
    assert list(scores["failures"]) == ["a"] and scores["simulated"] is False
    assert scores["recordings"]["b"]["scores"]["event"]["hits"] == 1
    assert scores["recordings"]["c"]["scores"] is None
    assert len(scores["recordings"]["c"]["events"]) == 1

    compared = []
    monkeypatch.setattr(
        "experiments.seizure_study.comparison.compare", lambda given, **_: compared.append(given)
    )
    monkeypatch.setattr(eeg, "QUICK_SECONDS", 110)
    assert eeg.main([*arguments, "--quick", "--compare"]) == 1
    ((name, (recording, labels)),) = compared[0].items()
    assert (name, recording.n_samples, labels) == ("b", 110 * 256, [SEIZURE])
    recording.close()
    assert all((data / name).exists() for name in files)


def test_helsinki_babies_are_neonates_with_the_experts_consensus(tmp_path, edf):
    def marks(first, last):
        rows = (f"0,{int(first <= second < last)}" + ",0" * 8 for second in range(120))
        return "\n".join([",".join(map(str, range(1, 11))), *rows])

    experts = {"A_fixed": marks(60, 100), "B": marks(55, 100), "C": marks(60, 110)}
    files = {f"annotations_2017_{name}.csv": text for name, text in experts.items()}
    lay_out(tmp_path, {"eeg10.edf": edf, "eeg2.edf": edf, **files})
    assert list(understood(tmp_path).items()) == [
        ("eeg2", ("neonate", "bipolar", [SEIZURE])),
        ("eeg10", ("neonate", "bipolar", [])),
    ]
    assert understood(tmp_path, "any")["eeg2"][2] == [Label(55, 55, "sz")]


def test_chb_mit_recordings_take_their_summarys_entries(tmp_path, edf):
    summary = (
        "File Name: chb90_01.edf\nNumber of Seizures in File: 0\n\n"
        "File Name: chb90_02.edf\nNumber of Seizures in File: 1\n"
        "Seizure Start Time: 60 seconds\nSeizure End Time: 100 seconds\n"
    )
    files = {"chb90_01.edf": edf, "chb90_02.edf": edf, "chb90-summary.txt": summary}
    lay_out(tmp_path / "chb90", files | {"chb90_02.edf.seizures": b"\0"})
    assert understood(tmp_path) == {
        "chb90/chb90_01": ("adult", None, []),
        "chb90/chb90_02": ("adult", None, [SEIZURE]),
    }


def test_bids_recordings_take_their_events_and_derivatives_stay_out(tmp_path, edf):
    stem = "sub-01/eeg/sub-01_task-rest"
    events = "onset\tduration\ttrial_type\n5\t2\teyes open\n60\t40\tsz\n"
    files = {f"{stem}_eeg.edf": edf, f"{stem}_events.tsv": events, "derivatives/x_eeg.edf": edf}
    assert understood(lay_out(tmp_path, files)) == {f"{stem}_eeg": ("adult", None, [SEIZURE])}


def test_an_edf_files_own_annotations_serve_as_labels(tmp_path, edf):
    marked = edfio.read_edf(edf)
    marked.set_annotations([edfio.EdfAnnotation(60, 40, "sz")])
    marked.write(tmp_path / "marked.edf")
    assert understood(tmp_path) == {"marked": ("adult", None, [SEIZURE])}


def test_labels_past_the_end_of_an_excerpt_are_pointed_out(tmp_path, edf):
    lay_out(tmp_path, {"a.edf": edf, "a.tsv": "onset\tduration\n60\t40\n2996\t40\n"})
    (source,) = find_sources([tmp_path], out=tmp_path)
    assert "1 of 2 seizures lie after" in read_seizures(source, None)[1][-1]


def test_methods_need_the_comparison(capsys):
    with pytest.raises(SystemExit):
        eeg.main(["--methods", "newma"])
    assert "rows of --compare" in capsys.readouterr().err


def test_recordings_that_differ_only_in_their_endings_keep_apart(tmp_path, edf):
    lay_out(tmp_path, {"a.edf": edf, "a.bdf": edf})
    assert [source.name for source in find_sources([tmp_path], out=tmp_path)] == ["a.bdf", "a.edf"]


@pytest.mark.parametrize("name", ["scores.json", "simulated/eeg.edf"])
def test_files_that_are_not_the_experiments_are_never_replaced(tmp_path, name, capsys):
    lay_out(tmp_path, {name: "mine"})
    assert eeg.main(["--out", str(tmp_path)]) == 2
    assert "--out" in capsys.readouterr().err
    assert (tmp_path / name).read_text() == "mine"


@pytest.mark.parametrize(("name", "cause"), [("absent", "no folder"), (".", "no recording")])
def test_a_folder_without_recordings_gets_a_message(tmp_path, name, cause, capsys):
    assert eeg.main(["--data", str(tmp_path / name), "--out", str(tmp_path / "out")]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("babies", ["0", "80", "1,x", ""])
def test_only_babies_that_exist_can_be_asked_for(babies, capsys):
    with pytest.raises(SystemExit):
        eeg.make_parser().parse_args(["--download", babies])
    assert "from 1 to 79" in capsys.readouterr().err
