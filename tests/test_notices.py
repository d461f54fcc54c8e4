"""What matters is said first, once, and in full."""

import pickle

from grader.cli.messages import tell_notices
from grader.notices import Effect, Notice, most_important_first, one_line_for_each_kind


def of_a_kind(kind, effect, count, has_summary=True):
    summary = f"About {kind}" if has_summary else ""
    return [Notice(f"{kind} s{number}.", kind, effect, summary, f"s{number}") for number in range(count)]


def test_notices_are_ordered_by_effect_with_each_kind_together_and_each_once():
    zero, other_zero = of_a_kind("zero", Effect.MAY_MOVE_MARKS, 2)
    (lock,) = of_a_kind("lock", Effect.MAY_MOVE_MARKS, 1)
    (moved,) = of_a_kind("moved", Effect.MOVES_MARKS, 1)
    (title,) = of_a_kind("title", Effect.NONE, 1)
    notices = [title, "Plain.", zero, lock, other_zero, zero, moved]
    assert most_important_first(notices) == [moved, zero, other_zero, lock, "Plain.", title]


def test_a_kind_takes_one_line():
    notices = of_a_kind("zero", Effect.NONE, 10) + of_a_kind(
        "bare", Effect.NEEDS_ACTION, 5, has_summary=False
    )
    assert one_line_for_each_kind([*notices, "One.", "Two."]) == [
        "bare s0. bare s1. And 3 more like this.",
        "One.",
        "Two.",
        "About zero (10): s0, s1, s2, s3, s4, s5, s6, s7 and 2 more.",
    ]


def test_a_summary_never_stands_for_a_notice_that_has_another():
    notices = [Notice(f"{word}.", "kind", Effect.NONE, word, "s1") for word in ("Added", "Removed")]
    assert one_line_for_each_kind(notices) == ["Added. Removed."]


def test_the_command_never_hides_what_moves_marks(capsys):
    tell_notices(
        [
            *(f"Plain {number}." for number in range(40)),
            *of_a_kind("zero", Effect.MAY_MOVE_MARKS, 25),
            *of_a_kind("moved", Effect.MOVES_MARKS, 30),
            *of_a_kind("bare", Effect.MOVES_MARKS, 30, has_summary=False),
            *(Notice(f"Doubt {number}.", effect=Effect.MAY_MOVE_MARKS) for number in range(30)),
        ]
    )
    lines = capsys.readouterr().err.splitlines()
    assert lines[0] == f"Note: About moved (30): {', '.join(f's{number}' for number in range(30))}."
    assert lines[1].count("bare s") == 30
    assert lines[2].startswith("Note: About zero (25)")
    assert lines[-2] == "Note: Doubt 29."
    assert lines[-1].startswith("Note: and 40 more")


def test_a_notice_keeps_its_data_between_processes():
    (notice,) = of_a_kind("moved", Effect.MOVES_MARKS, 1)
    copy = pickle.loads(pickle.dumps(notice))
    assert (copy, vars(copy)) == (notice, vars(notice))
