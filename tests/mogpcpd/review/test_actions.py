from itertools import pairwise

import msgspec
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mogpcpd.data.reviews.document import Review, encode_review
from mogpcpd.data.reviews.entries import entries_of
from mogpcpd.review import actions
from mogpcpd.review.actions import Add, Decide, Merge, Move, Redo, Rename, Split, Undo
from mogpcpd.review.editors import Refusal
from mogpcpd.review.proposals import Found, with_proposals

from .studies import CANDIDATES, after, ids, review_of, standing

EVENTS = review_of("events", CANDIDATES)
BOUTS = review_of("segments", [(0, 30), (30, 50), (50, 120)], ["regime1", "regime2", "regime1"])
OTHERS = [(60, 70, "sz", ""), (100, 110, "sz", "")]


@pytest.mark.parametrize(
    ("action", "first"),
    [
        (Decide(ids(EVENTS, 0), "rejected"), [(20, 35, "sz", "rejected")]),
        (Move(*ids(EVENTS, 0), "onset", 12.34), [(12.3, 35, "sz", "kept")]),
        (Move(*ids(EVENTS, 0), "end", 21), [(20, 21, "sz", "kept")]),
        (Rename(ids(EVENTS, 0), " eye  blink "), [(20, 35, "eye blink", "kept")]),
        (Split(*ids(EVENTS, 0), 30), [(20, 30, "sz", "kept"), (30.1, 35, "sz", "kept")]),
        (Add([(-4, 5)], "sz"), [(0, 5, "sz", "kept"), (20, 35, "sz", "")]),
        (Add([(22, 23)], "spike"), [(20, 35, "sz", ""), (22, 23, "spike", "kept")]),
        (Add([(18, 33)], "sz"), [(18, 33, "sz", "kept")]),
    ],
)
def test_an_action_on_an_event_leaves_the_others_and_the_proposals(action, first):
    changed = after(EVENTS, action)
    assert standing(changed) == first + OTHERS
    assert changed.proposed == EVENTS.proposed


def test_merged_events_answer_both_candidates_and_undeciding_brings_them_back():
    merged = after(EVENTS, Merge(ids(EVENTS, 1, 0)))
    assert standing(merged) == [(20, 70, "sz", "kept"), OTHERS[1]]
    assert standing(after(merged, Decide(ids(merged, 0), ""))) == standing(EVENTS)


def test_kept_seizures_that_come_to_overlap_are_one():
    kept = after(EVENTS, Decide(ids(EVENTS, 0, 1), "kept"))
    assert standing(after(kept, Move(*ids(kept, 0), "end", 62)))[0] == (20, 70, "sz", "kept")


def test_an_edge_dragged_into_a_candidate_does_not_decide_it():
    moved = after(EVENTS, Move(*ids(EVENTS, 0), "end", 62))
    assert standing(moved) == [(20, 62, "sz", "kept"), *OTHERS]


@pytest.mark.parametrize(
    ("action", "edges", "names"),
    [
        (Move(*ids(BOUTS, 1), "onset", 35), [0, 35, 50, 120], ["regime1", "regime2", "regime1"]),
        (Move(*ids(BOUTS, 0), "end", 60), [0, 60, 120], ["regime1", "regime1"]),
        (Merge(ids(BOUTS, 1, 2)), [0, 30, 120], ["regime1", "regime1"]),
        (Split(*ids(BOUTS, 0), 9), [0, 9, 30, 50, 120], ["regime1"] * 2 + ["regime2", "regime1"]),
    ],
)
def test_moving_a_cut_confirms_no_name(action, edges, names):
    spans = zip(pairwise(edges), names, strict=True)
    assert standing(after(BOUTS, action)) == [(*span, name, "") for span, name in spans]


def test_names_keep_their_keys_in_order_of_first_use():
    review = after(BOUTS, Rename(ids(BOUTS, 2), "walk"))
    review = after(review, Add([(10, 40)], "sit"))
    assert review.names == ("walk", "sit")
    assert standing(review)[:3] == [
        (0, 10, "regime1", ""),
        (10, 40, "sit", "kept"),
        (40, 50, "regime2", ""),
    ]
    review = after(review, Rename(ids(review, 3), "SIT"))
    assert (review.names, standing(review)[3][2]) == (("walk", "sit"), "sit")


def test_a_removed_cut_leaves_the_name_before_it():
    review = after(BOUTS, Rename(ids(BOUTS, 1), "stay"))
    review = after(review, Rename(ids(review, 2), "stairs"))
    assert standing(after(review, Merge(ids(review, 1, 2))))[1] == (30, 120, "stay", "kept")


@pytest.mark.parametrize(
    ("review", "action", "words"),
    [
        (EVENTS, Move(*ids(EVENTS, 0), "onset", 35), "before its end"),
        (EVENTS, Add([(130, 140)], "sz"), "within the recording"),
        (EVENTS, Split(*ids(EVENTS, 0), 50), "inside it"),
        (EVENTS, Rename(ids(EVENTS, 0), " "), "Type a name"),
        (EVENTS, Rename(ids(EVENTS, 0), "a\x1bb"), "Type a name"),
        (EVENTS, Decide([*ids(EVENTS, 0), "gone"], "kept"), "another tab"),
        (EVENTS, Undo(1), "another tab"),
        (BOUTS, Merge(ids(BOUTS, 0, 2)), "neighbours"),
        (BOUTS, Move(*ids(BOUTS, 0), "onset", 5), "no cut"),
        (BOUTS, Decide(ids(BOUTS, 0), "rejected"), "Merge it"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_reason(review, action, words):
    with pytest.raises(Refusal, match=words):
        after(review, action)


def test_an_entry_that_another_tab_has_decided_is_not_decided_again():
    kept = after(EVENTS, Decide(ids(EVENTS, 0), "kept"))
    with pytest.raises(Refusal):
        after(kept, Decide(ids(EVENTS, 0), "rejected"))
    assert standing(after(kept, Decide(ids(EVENTS, 1), "rejected")))[0][3] == "kept"


def test_the_history_is_bounded_but_keeps_the_last_step(monkeypatch):
    monkeypatch.setattr(actions, "MOST_REMEMBERED", 2)
    review = after(EVENTS, Add([(1, 2)], "sz"))
    review = after(review, Decide(ids(review, 1, 2, 3), "kept"))
    assert [step.action for step in review.undo] == ["keep"]


def test_a_new_analysis_keeps_the_decisions_and_asks_only_about_what_is_new():
    review = after(EVENTS, Decide(ids(EVENTS, 0), "kept"))
    review = after(review, Decide(ids(review, 1), "rejected"))
    again = review_of("events", [(5, 55), (61, 72), (80, 90)])
    review = with_proposals(review, Found(span=(0, 120), watched=[], proposed=again.proposed))
    assert standing(review) == [
        (20, 35, "sz", "kept"),
        (60, 70, "sz", "rejected"),
        (80, 90, "sz", ""),
    ]


def test_new_cuts_beside_the_readers_leave_no_sliver_and_no_hole():
    review = after(BOUTS, Rename(ids(BOUTS, 1), "walk"))
    again = review_of("segments", [(60, 90), (90, 120)], ["a", "b"]).proposed
    late = with_proposals(review, Found(span=(60, 120), watched=[], proposed=again))
    assert [x[:3] for x in standing(late)][:3] == [
        (30, 50, "walk"),
        (50, 60, "unknown"),
        (60, 90, "a"),
    ]
    again = review_of("segments", [(0, 29), (29, 51.5), (51.5, 120)], ["a", "b", "c"]).proposed
    near = with_proposals(review, Found(span=(0, 120), watched=[], proposed=again))
    assert [x[:3] for x in standing(near)] == [(0, 30, "a"), (30, 50, "walk"), (50, 120, "c")]


MOVES = st.tuples(st.integers(0, 7), st.integers(0, 30), st.integers(0, 120), st.integers(0, 120))


def action_from(review, kind, place, time, other):
    every = [entry.id for entry in entries_of(review)]
    some = (every + every[:1])[place % len(every) :]
    return [
        Decide(some[:2], "kept"),
        Decide(some[:1], ["", "rejected"][time % 2]),
        Rename(some[:1], "ab"[time % 2]),
        Merge(some[:2]),
        Add([(time, other)], "ab"[place % 2]),
        Move(some[0], "onset", time),
        Move(some[0], "end", time),
        Split(some[0], time),
    ][kind]


def names_by_tenth(review):
    """The slow twin of the segments' entries: proposals and then names, painted in turn."""
    painted = np.full(1200, "", object)
    for own in (*review.proposed, *(own for own in review.decided if own.name)):
        painted[round(10 * own.onset) : round(10 * own.end)] = own.name
    return painted


@pytest.mark.parametrize("first", [EVENTS, BOUTS], ids=["events", "segments"])
@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.lists(MOVES, max_size=12))
def test_any_actions_leave_sound_entries_and_can_all_be_undone_and_redone(first, moves):
    review, states = first, [standing(first)]
    for move in moves:
        try:
            changed = after(review, action_from(review, *move))
        except Refusal:
            continue
        states += [standing(changed)] * (changed.decided != review.decided)
        review, entries = changed, entries_of(changed)
        assert all(entry.onset < entry.end for entry in entries)
        assert len({entry.id for entry in entries}) == len(entries)
        if review.kind == "segments":
            assert [x.onset for x in entries] + [120] == [0] + [x.end for x in entries]
            painted = names_by_tenth(review)
            for x in (x for x in entries if x.verdict or not x.decision):
                assert set(painted[round(10 * x.onset) : round(10 * x.end)]) == {x.name}
    assert msgspec.json.decode(encode_review(review), type=Review) == review
    for state in reversed(states[:-1]):
        review = after(review, Undo(review.undo[-1].number))
        assert standing(review) == state
    for state in states[1:]:
        review = after(review, Redo(review.redo[-1].number))
        assert standing(review) == state
