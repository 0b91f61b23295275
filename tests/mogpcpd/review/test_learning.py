import numpy as np
import pytest

from experiments.simulation.examples import simulate_eeg, write_eeg
from mogpcpd.data.arrays import ArrayRecording
from mogpcpd.data.reviews.entries import entries_of
from mogpcpd.review.actions import Add, Decide, Rename, Undo
from mogpcpd.review.editors import Refusal
from mogpcpd.review.learning import with_learnt_events
from tests.mogpcpd.pictures.results import event

from .studies import (
    CANDIDATES,
    after,
    ids,
    review_of,
    wait_until_idle,
    write_candidates,
    write_segmented,
)


def origins(review):
    return [(x.onset, x.verdict or x.proposal.origin) for x in entries_of(review)]


def test_learning_adds_and_doubts_but_takes_no_candidate_and_changes_no_decision():
    review = review_of("events", CANDIDATES)
    review = after(review, Decide(ids(review, 0), "rejected"))
    learnt = with_learnt_events(review, [event(15, 30), event(62, 15), event(85, 5)])
    assert (learnt.decided, learnt.undo) == (review.decided, review.undo)
    assert origins(learnt) == [(20, "rejected"), (60, "analysis"), (85, "learnt"), (100, "doubted")]
    again = with_learnt_events(learnt, [event(100, 10)])
    assert origins(again) == [(20, "rejected"), (60, "doubted"), (100, "analysis")]
    assert origins(after(learnt, Undo(1)))[0] == (20, "analysis")


def test_one_added_seizure_finds_its_like_in_the_patients_other_recording(tmp_path, open_desk):
    (tmp_path / "sub-1").mkdir()
    for seed, (name, onset) in enumerate([("a", 60), ("b", 80)]):
        calm = simulate_eeg(seconds=120, rate=128, episodes=[], seed=seed)
        times, samples = np.arange(calm.n_samples) / 128, calm.samples.copy()
        brief = (times >= onset) & (times < onset + 4)
        samples[:, :4] += (150 * np.sin(2 * np.pi * 7 * times) * brief)[:, None]
        own = ArrayRecording(samples, calm.channels)
        own.rate, own.start_time = 128, calm.start_time
        write_candidates(write_eeg(own, tmp_path / "sub-1" / f"{name}.edf"), [])
    desk = open_desk(tmp_path)
    with pytest.raises(Refusal, match="nothing to learn from"):
        desk.learn(0, [1])
    desk.act(0, Add([(60, 64)], "sz"))
    desk.learn(0, [1])
    wait_until_idle(desk)
    assert (
        desk.news(0, -1)["outcome"]["text"] == "Learning proposes 1 more candidate in 2 recordings."
    )
    (found,) = entries_of(desk.review(1))
    assert (found.span, found.proposal.origin) == (pytest.approx((80, 84), abs=1.5), "learnt")
    assert [entry.span for entry in entries_of(desk.review(0))] == [(60, 64)]


def test_a_bout_of_each_kind_names_the_rest_here_and_in_another_recording(tmp_path, open_desk):
    truths = [write_segmented(tmp_path, name, 600, seed)[1] for seed, name in enumerate("ab")]
    desk = open_desk(tmp_path)
    firsts = {bout.text: place for place, bout in reversed(list(enumerate(truths[0])))}
    for count, (name, place) in enumerate(firsts.items()):
        if count == 1:
            with pytest.raises(Refusal, match="two names"):
                desk.learn(0, [1])
        desk.act(0, Rename(ids(desk.review(0), place), f"{name};mine"))
    decided = desk.review(0).decided
    desk.learn(0, [1])
    wait_until_idle(desk)
    assert desk.review(0).decided == decided
    # The other is another simulated person, whose gaits are their own.
    for number, (bouts, share) in enumerate(zip(truths, (0.9, 0.6), strict=True)):
        pairs = list(zip(entries_of(desk.review(number)), bouts, strict=True))
        assert sum(x.name == f"{bout.text};mine" for x, bout in pairs) >= share * len(pairs)
        assert all(x.verdict or 0 <= x.proposal.confidence <= 1 for x, _ in pairs)
    under = [x.proposal.name for x in entries_of(desk.review(0)) if x.verdict]
    assert all(name.startswith("regime") for name in under)
