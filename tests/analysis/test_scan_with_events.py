"""Scans of models with events keep their memory, or say that they do not."""

import pytest

import steadystate

SWITCH = "species X = 0; S = 0; make: -> X | S + X^2/(1 + X^2); decay: X -> | 0.55*X; "
VALUES = [0.02, 0.07, 0.12]


def states(scan, name="X"):
    return [point.state[name] for point in scan.points]


def warnings(scan):
    return " ".join(warning for point in scan.points for warning in point.result.warnings)


@pytest.mark.parametrize(
    "addition",
    [
        "flag = 0; event E: time > 1 | flag = 1",
        "event E: time > 1 | X = 0",  # It would wipe the memory if it fired again at each point.
        "pulse: X -> | 9*X*exp(-time)",
        "q = 1; varying q; 0 = q - 2*X",
    ],
)
def test_hysteresis_stays(file, addition):
    plain, scan = (steadystate.scan(file(text), "S", VALUES, both_ways=True) for text in (SWITCH, SWITCH + addition))
    assert states(scan) == pytest.approx(states(plain)) and states(scan)[1] < 0.2 < 1.2 < states(scan)[4]
    assert not warnings(scan)


def test_an_event_that_the_state_sets_off_stays_fired(file):
    scan = steadystate.scan(
        file("x = 0; S = 0; k = 0; x' = S + k - x; event E: x > 2 | k = 5"), "S", [1, 3], both_ways=True
    )
    assert states(scan, "x") == pytest.approx([1, 8, 8, 6])
    assert [[event.id for event in point.result.events] for point in scan.points] == [[], ["E"], ["E"], ["E"]]


@pytest.mark.parametrize(
    "text",
    [
        "x = 0; D = 0; k = 0; x' = k - x; event E: time > 1 | k = D",
        "x = 0; D = 0; k = 0; c = 0; c' = D - c; x' = k - x; event E: time > 50 | k = c",
        "species x = 0; species y = 0; species z = 0; D = 0; z' = D - z; r: y -> x | y; event E: time > 50 | y = z",
    ],
)
def test_a_dose_that_an_event_gives_is_given_at_every_point(file, text):
    scan = steadystate.scan(file(text), "D", [1, 2, 3])
    assert states(scan, "x") == pytest.approx([1, 2, 3]) and "no hysteresis" in warnings(scan)


def test_a_value_that_an_event_overwrites(file):
    path = file("x = 0; S = 0; x' = S - x; event E: time > 5 | S = 1")
    assert "--fix" in warnings(steadystate.scan(path, "S", [0, 2]))
    assert "overwrites the value that was given to S" in steadystate.solve(path, set={"S": 2}).warnings[0]
    assert not steadystate.solve(path).warnings and not steadystate.solve(path, fix={"S": 2}).warnings
    assert not steadystate.solve(file("x = 0; S = 0; x' = S - x; event E: time > 5 | S = 2*S"), set={"S": 2}).warnings


def test_a_point_says_how_it_was_reached(file):
    frame = steadystate.scan(file(SWITCH), "S", [0.02, 0.021]).to_frame()
    assert list(frame["reached_by"]) == ["integration", "continuation"]
