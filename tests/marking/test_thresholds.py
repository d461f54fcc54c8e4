"""Each of the marker's thresholds, tried just inside and just outside. The edges are written as literals."""

from dataclasses import replace
from functools import partial
from inspect import signature
from unittest.mock import patch

import numpy as np
import pytest

from grader.graph.steps import Match, Mistake, Odds, Step
from grader.marking import thresholds
from grader.marking.compare.formulas import FormulaGauge
from grader.marking.compare.gauge import Gauge
from grader.marking.copying import Lookalike
from grader.marking.explain.choosing import Evidence, Lead, choose
from grader.marking.explain.explanation import Cause, Pattern
from grader.marking.explain.observe import observe
from grader.marking.marker import Handed, mark_question
from grader.specs.exam import Marking
from grader.specs.parts import Tolerance
from grader.specs.problem import load_problem
from grader.specs.question import Draws, Question, read_fixed
from grader.units.dimensions import NUMBER
from tests.helpers import own_steps_file
from tests.marking.scripts import marked, verdicts

# The test of each threshold. An entry of a table of weights is named by the table and its key.
EDGES = {}
COUNTS = {"WORKING_FIGURES", "MOST_COINCIDENCES", "MOST_GUESSES"}


def edge_of(*names):
    def register(test):
        EDGES.update(dict.fromkeys(names, test))
        return test

    return register


@pytest.fixture(scope="module")
def sums(tmp_path_factory):
    """A problem in which w = 104.19, x = 237.46, y = 218.73 and v = [1000, 0.5, 0]."""
    parameters = {"a": "61.42", "b": "42.77", "c": "133.27", "d": "18.73"}
    steps = {"w": "a + b", "x": "w + c", "y": "x - d", "v": "[1000, 0.5, 0]"}
    return own_steps_file(tmp_path_factory.mktemp("sums"), parameters, steps, units="none")


def marks_and_doubts(problem, answers, values=None, papers=None):
    """Mark one script. Only the parts that it names are asked, and `papers` are those of the class."""
    loaded = load_problem(str(problem), [])
    parts = [part for part in loaded.file.parts if part.name in answers]
    question = Question("q1", loaded, parts, read_fixed(loaded, values or {}))
    texts = {name: [text] for name, text in answers.items()}
    return mark_question(question, Handed(question.textbook(), texts, lambda _: None, papers), Marking())


def diagnosis(problem, values=None, **answer):
    (mark,) = marked(problem, values, **answer).values()
    return mark.diagnosis


def gauge_of(size, match=Match.ENTRIES):
    step = Step("x", None, NUMBER, match, rows=[str(place) for place in range(size)])
    return Gauge(step, Tolerance(), "", np.ones((1, 1)), None)


# Comparing with the key


@edge_of("LEAST_SHARE_OF_TERMS")
def test_an_entry_whose_terms_cancel_is_judged_by_three_tenths_of_them():
    gauge = replace(gauge_of(2), terms=np.array([[1000.0, 500.0]]))
    assert gauge.allowed(np.array([[1000.0, 10.0]]))[0] == pytest.approx([10, 1.5])


@edge_of("LEAST_MODE_ENTRY")
def test_a_small_entry_of_a_mode_is_judged_as_a_quarter_of_the_largest():
    given = np.array([[1, 0.01245], [1, 0.01255]])
    errors = gauge_of(2, Match.MODE).worst(given, np.array([[1, 0.01]] * 2))
    assert (errors <= 1).tolist() == [True, False]


@edge_of("MOST_TIGHTENING_OF_A_ZERO")
def test_a_zero_is_held_at_most_ten_times_tighter_than_the_largest_entry(sums):
    assert verdicts(sums, v=[1000, 0.5, 0.99]) == ["correct"]
    assert verdicts(sums, v=[1000, 0.5, 1.01]) == ["partial"]


@edge_of("MOST_OF_THE_WAY_TO_A_GIVEN_TEMPERATURE")
def test_a_temperature_may_lie_nine_tenths_of_the_way_to_the_airs():
    # The wall then passes 500 W, and its face is 0.5 °C above the air.
    values = {"T_in": "380.5 degC", "h": "1000 W/(m^2*K)"}
    assert verdicts("composite-wall", values, T=[380.5, 130.5, 30.06]) == ["correct"]
    assert verdicts("composite-wall", values, T=[380.5, 130.5, 30.04]) == ["partial"]


@edge_of("LEAST_PENALTY")
def test_a_penalty_number_is_over_a_hundred_times_any_other_entry():
    assert verdicts("composite-wall", K=[[4040, -2, 0], [-2, 7, -5], [0, -5, 40]]) == ["correct"]
    assert verdicts("composite-wall", K=[[3960, -2, 0], [-2, 7, -5], [0, -5, 40]]) == ["partial"]


@edge_of("LEAST_FORMULA_SIZE")
def test_a_formula_at_a_root_is_judged_by_a_fifth_of_its_usual_size():
    points = {"x": np.array([1.0, 2, 3])}
    gauge = FormulaGauge(gauge_of(1).step, Tolerance(), "", np.ones((1, 1)), None, points, np.array([True]))
    errors = gauge.worst(np.array([[-1, 0.00198, 1], [-1, 0.00202, 1]]), np.array([[-1.0, 0, 1]] * 2))
    assert (errors <= 1).tolist() == [True, False]


@edge_of("NEAR_MISS")
def test_a_near_miss_is_within_two_and_a_half_tolerances(sums):
    def is_near_miss(factor):
        return marks_and_doubts(sums, {"x": f"{237.46 * factor:.5g}"}).parts["x"].near_miss[0]

    assert is_near_miss(1.0245)
    assert not is_near_miss(1.0255)


# Rounding


@edge_of("WORKING_FIGURES")
def test_working_may_be_rounded_to_three_figures_and_not_to_two(sums):
    # y is 37.16. From x = 237 it is 1.2% less, and from x = 240 it is 6.8% more.
    assert verdicts(sums, {"d": "200.3"}, y="36.7") == ["correct"]
    assert verdicts(sums, {"d": "200.3"}, y="39.7") == ["wrong"]


@edge_of("ROUNDING_REACH")
def test_rounding_may_take_an_answer_twelve_tolerances_away(sums):
    # Rounding x to 237 takes 0.46 from y, which is 11.8% of 3.90 and 12.2% of 3.77.
    assert verdicts(sums, {"d": "233.56"}, y="3.44") == ["correct"]
    assert verdicts(sums, {"d": "233.69"}, y="3.31") == ["wrong"]


@edge_of("WORKING_NOISE")
def test_a_simple_factor_must_fit_within_three_times_the_noise_of_working(sums):
    assert diagnosis(sums, x=3 * 237.46 * 1.0035) == "factor"
    assert diagnosis(sums, x=3 * 237.46 * 1.0037) is None


# Seeking a cause


@edge_of("SAME_RATIO")
def test_entries_share_a_ratio_if_theirs_are_within_2_4_per_cent(sums):
    def feedback(gap):
        return marked(sums, v=[1000 * 1.37, 0.5 * 1.37 * (1 - gap), 0])["v"].feedback

    assert "Every entry is 1.35 times" in feedback(0.0235)
    assert "Every entry" not in feedback(0.0245)


@edge_of("LOOSE_FIT")
def test_a_well_known_mistake_may_fit_within_two_and_a_half_per_cent():
    assert diagnosis("composite-wall", ke2=[[5, -5], [-5, 5.123]]) == "no-tip-convection"
    assert diagnosis("composite-wall", ke2=[[5, -5], [-5, 5.127]]) is None


@edge_of("FAR_FROM_THE_KEY")
def test_a_loose_fit_counts_only_forty_per_cent_from_the_key():
    # The last entry is 2% from that without convection. It is 41% below 8.64, and 39% below 8.36.
    ke2 = [[5, -5], [-5, 5.1]]
    assert diagnosis("composite-wall", {"h": "3.64 W/(m^2*K)"}, ke2=ke2) == "no-tip-convection"
    assert diagnosis("composite-wall", {"h": "3.36 W/(m^2*K)"}, ke2=ke2) is None


@edge_of("MOST_COINCIDENCES")
def test_no_more_than_three_different_ratios_count_as_evidence():
    given = np.array([[1.3, 1.3, 1.7, 1.7], [1.3, 1.7, 2.3, 2.3], [1.3, 1.7, 2.3, 2.9]])
    due = np.ones(given.shape)
    gauge = gauge_of(4)
    assert observe(gauge, given, due, gauge.errors(given, due)).distinct.tolist() == [2, 3, 3]


# Choosing a cause. A lead that matches one number within e% weighs its prior times 100/e, and is a fact if
# that is 85/15 times the weight of no cause.


def lead(odds, error, name="mistake", support=0, is_contradicted=False):
    return Lead(Mistake(name, name, {}, odds), Cause(name, name), error, support, is_contradicted)


def finding(*leads, distinct=1, is_whole=True, precision=0.001, pattern=None):
    return choose(leads, Evidence(distinct, is_whole, precision, pattern), links=None)[0]


def assert_fact_until(inside, outside, lead_with_error, **evidence):
    assert finding(lead_with_error(inside), **evidence).cause
    assert not finding(lead_with_error(outside), **evidence).cause


@edge_of("FACT", ("PRIOR", Odds.KNOWN))
def test_a_cause_is_a_fact_with_85_per_cent_of_the_weight():
    assert_fact_until(17.5, 17.8, partial(lead, Odds.KNOWN))


@edge_of(("PRIOR", Odds.CLASSIC), ("PRIOR", Odds.POSSIBLE))
def test_a_less_common_mistake_must_fit_more_closely():
    assert_fact_until(1.40, 1.42, partial(lead, Odds.CLASSIC))
    assert_fact_until(0.0525, 0.0535, partial(lead, Odds.POSSIBLE))


def test_a_remote_mistake_is_never_a_fact():
    assert not finding(lead(Odds.REMOTE, 0.001)).cause


@edge_of(("STRAY", "sign"), ("STRAY", "power-of-ten"), ("STRAY", "factor"), ("STRAY", "other-order"))
def test_a_stray_sign_factor_or_order_is_a_rival_to_any_cause():
    # No cause weighs 4001, 2001, 51 and 151 here. Two later answers make the lead weigh 250,000/e.
    edges = {
        "sign": (10.95, 11.1),
        "power-of-ten": (21.9, 22.2),
        "factor": (860, 870),
        "other-order": (290, 294),
    }
    for name, edge in edges.items():
        pattern = Pattern(name, is_whole=True)
        assert_fact_until(*edge, partial(lead, Odds.KNOWN, support=2), precision=0.1, pattern=pattern)


@edge_of("RIGHT_PLACES")
def test_picking_out_the_wrong_entries_makes_a_mistake_ten_times_likelier():
    assert_fact_until(0.525, 0.535, partial(lead, Odds.POSSIBLE), is_whole=False)


@edge_of("SUPPORT")
def test_a_later_answer_makes_a_mistake_fifty_times_likelier():
    assert_fact_until(2.63, 2.67, partial(lead, Odds.POSSIBLE, support=1))


@edge_of("CONTRADICTED")
def test_an_unspoilt_answer_makes_a_mistake_fifty_times_less_likely():
    assert_fact_until(0.350, 0.356, partial(lead, Odds.KNOWN, is_contradicted=True))


@edge_of("GUESS", ("PRIOR", Odds.REMOTE))
def test_a_cause_is_mentioned_with_a_tenth_of_the_weight():
    assert len(finding(lead(Odds.REMOTE, 0.89)).guesses) == 1
    assert len(finding(lead(Odds.REMOTE, 0.91)).guesses) == 0


@edge_of("MOST_GUESSES")
def test_only_the_two_likeliest_causes_are_mentioned():
    third, first, second = (lead(Odds.KNOWN, error, str(error)) for error in (0.7, 0.5, 0.6))
    assert finding(first, second).guesses == [first.cause, second.cause]
    assert finding(third, first, second).guesses == [first.cause, second.cause]


# Copying


def lookalikes(problem, x, count):
    """Mark an answer of x in a class of `count` papers, on one of which x is 315.38."""
    columns = {"a": [61.42], "b": [42.77], "c": [211.19], "d": [18.73]}
    papers = {name: np.repeat(column, count) for name, column in columns.items()}
    papers["c"][1:] = 1000 + np.arange(count - 1)
    return marks_and_doubts(problem, {"x": f"{x:.6g}"}, papers=Draws(papers, count)).doubts


@edge_of("CHANCE_OF_A_CLOSE_MATCH", "CHANCE_OF_A_MATCH")
def test_the_chance_that_a_slip_matches_one_of_ten_papers(sums):
    (close,) = lookalikes(sums, 315.38 * 1.0011, 10)
    (loose,) = lookalikes(sums, 315.38 * 1.0013, 10)
    assert (close.chance, loose.chance) == pytest.approx((0.02, 0.1))


@edge_of("WITHHOLD_COPIED")
def test_a_match_is_telling_if_0_03_papers_would_match_by_chance():
    assert Lookalike(0, 1, ["x"], 0.0299, is_better=True).is_telling
    assert not Lookalike(0, 1, ["x"], 0.0301, is_better=True).is_telling


@edge_of("LIST_COPIED")
def test_a_match_is_listed_if_half_a_paper_would_match_by_chance(sums):
    assert len(lookalikes(sums, 315.38, 249)) == 1
    assert len(lookalikes(sums, 315.38, 251)) == 0


# Invention


def going_on_from(x):
    return {"x": str(x), "y": f"{x - 18.73:.2f}"}


def chance_of(problem, answers, values=None):
    (invention,) = marks_and_doubts(problem, answers, values).doubts
    return invention.chance


@edge_of("CHANCE_OF_A_PLAIN_NUMBER")
def test_the_chance_of_a_number_with_two_figures_too_few(sums):
    assert chance_of(sums, going_on_from(400)) == pytest.approx(0.12**2)
    assert marks_and_doubts(sums, going_on_from(401)).doubts == []


@edge_of("CHANCE_OF_A_ONE")
def test_the_chance_of_exactly_one(sums):
    # The key is 1.46, so both answers are as plain and neither is far out.
    values = {"c": "-102.73"}
    of_one = chance_of(sums, going_on_from(1), values)
    assert of_one / chance_of(sums, going_on_from(2), values) == pytest.approx(0.015)


@edge_of("CHANCE_OF_FAR_OUT", "FAR_OUT")
def test_a_number_is_far_out_beyond_three_times_the_key(sums):
    # The keys are 303.2 and 296.8.
    near = chance_of(sums, going_on_from(900), {"c": "199.01"})
    far = chance_of(sums, going_on_from(900), {"c": "192.61"})
    assert far / near == pytest.approx(0.2)


@edge_of("CHANCE_OF_NO_WORKING")
def test_the_chance_of_a_plain_number_after_a_blank(sums):
    with_working = chance_of(sums, {"w": "104.19"} | going_on_from(400))
    assert chance_of(sums, {"w": ""} | going_on_from(400)) / with_working == pytest.approx(0.2)


@edge_of("CHANCE_OF_A_TRIVIAL_ANSWER")
def test_the_chance_of_a_zero(sums):
    # A zero is also far out.
    assert chance_of(sums, going_on_from(0)) == pytest.approx(0.001 * 0.2)


def marks_at_chance(problem, chance):
    """Mark a slip and the work that follows from it, as if an honest slip had this chance of looking so."""

    def chance_if_honest(part, givens):
        return np.where(part.is_open, chance, 1)

    with patch("grader.marking.numeric.chance_if_honest", chance_if_honest):
        return marks_and_doubts(problem, going_on_from(401))


@edge_of("WITHHOLD_INVENTED")
def test_follow_through_is_withheld_at_a_chance_of_0_004(sums):
    assert marks_at_chance(sums, 0.00399).parts["y"].verdict[0] == "wrong"
    assert marks_at_chance(sums, 0.00401).parts["y"].verdict[0] == "carried"


@edge_of("LIST_INVENTED")
def test_an_answer_is_listed_at_a_chance_of_0_02(sums):
    assert len(marks_at_chance(sums, 0.0199).doubts) == 1
    assert len(marks_at_chance(sums, 0.0201).doubts) == 0


# No threshold goes without a test


def all_thresholds():
    for name, value in vars(thresholds).items():
        if name.isupper():
            yield from [(name, key) for key in value] if isinstance(value, dict) else [name]


def test_every_threshold_has_a_test_at_its_edge():
    assert set(EDGES) == set(all_thresholds())


@pytest.mark.parametrize("way", [-1, 1])
@pytest.mark.parametrize("threshold", EDGES, ids=str)
def test_moving_a_threshold_by_a_twentieth_or_a_count_by_one_fails_its_test(
    monkeypatch, sums, threshold, way
):
    name, key = threshold if isinstance(threshold, tuple) else (None, threshold)
    table = getattr(thresholds, name) if name else vars(thresholds)
    monkeypatch.setitem(table, key, table[key] + way * (1 if key in COUNTS else table[key] / 20))
    test = EDGES[threshold]
    fixtures = [sums] if signature(test).parameters else []
    with pytest.raises(AssertionError):
        test(*fixtures)
