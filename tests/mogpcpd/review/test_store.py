import errno
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from mogpcpd import InputError
from mogpcpd.data import Label
from mogpcpd.data.labels import read_label_file
from mogpcpd.data.reviews.document import is_review, read_review
from mogpcpd.review.actions import Add, Undo
from mogpcpd.review.store import Store

from .studies import after, review_of, standing

STORED = Path(__file__).parents[2] / "stored"


@pytest.fixture
def store(tmp_path):
    store = Store(tmp_path / "eeg_review.json")
    store.unsaved = review_of("events", [])
    store.update(adding(0))
    return store


def adding(onset):
    return lambda review: after(review, Add([(onset, onset + 1)], "sz"))


def test_two_servers_on_one_file_lose_nothing(store):
    stores = [store, Store(store.path)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda at: stores[at % 2].update(adding(2 * at)), range(1, 41)))
    assert [entry[0] for entry in standing(read_review(store.path))] == list(range(0, 82, 2))


def test_a_full_disk_is_told_and_leaves_the_file_as_it_was(store, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = store.path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="the disk is full"):
        store.update(adding(5))
    assert store.path.read_bytes() == before
    assert len(standing(store.read())) == 1
    assert [path.name for path in store.path.parent.iterdir() if path.is_file()] == [
        store.path.name
    ]


def test_a_file_that_is_deleted_meanwhile_comes_back_whole(store):
    store.path.unlink()
    store.update(adding(5))
    assert len(standing(read_review(store.path))) == 2


def test_a_folder_that_was_moved_meanwhile_is_not_made_anew(store):
    shutil.rmtree(store.path.parent)
    with pytest.raises(InputError, match="has gone"):
        store.update(adding(5))
    assert not store.path.parent.exists()


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: text[:300], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: '{"reviewer": "two"}', "is no review"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "Upgrade mogpcpd"),
    ],
)
def test_a_spoilt_foreign_or_newer_file_is_refused_and_never_replaced(store, spoil, words):
    store.path.write_text(spoilt := spoil(store.path.read_text()))
    with pytest.raises(InputError, match=words):
        store.update(adding(5))
    assert store.path.read_text() == spoilt


def test_it_opens_after_an_editor_has_laid_it_out_anew(store):
    review = store.read()
    text = json.dumps(json.loads(store.path.read_text()), indent=4, sort_keys=True)
    store.path.write_text(text, encoding="utf-8-sig", newline="\r\n")
    assert is_review(store.path)
    assert store.read() == review


def test_version_1_of_events_opens_whole():
    file = read_label_file(STORED / "review-1-events.json")
    assert file.labels == (Label(18.5, 16.5, "sz"), Label(80, 2, "眨眼"))
    assert file.watched == ((0, 100), (110, 120))
    review = read_review(STORED / "review-1-events.json")
    assert standing(after(review, Undo(review.undo[-1].number)))[1:] == [
        (60, 70, "sz", "rejected"),
        (100, 110, "sz", ""),
    ]


def test_version_1_of_segments_opens_whole():
    file = read_label_file(STORED / "review-1-segments.json")
    assert (file.kind, file.labels) == ("activities", (Label(0, 12, "walk"),))
    assert len(standing(read_review(STORED / "review-1-segments.json"))) > 2
