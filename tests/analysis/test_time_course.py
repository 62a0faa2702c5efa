"""The way from the initial values, against closed forms."""

import numpy as np
import pytest
from helpers import rows, run

import steadystate


def course_of(path, **options):
    course = steadystate.time_course(steadystate.solve(path, **options))
    assert course.times[0] == 0 and (np.diff(course.times) >= 0).all()
    return np.array(course.times), {name: np.array(values) for name, values in course.values.items()}, course.warnings


def test_lines_between_the_points_follow_a_damped_oscillation(file):
    times, values, warnings = course_of(file("x = 2; y = 1; x' = (1 - x)/10 - 3*(y - 1); y' = 3*(x - 1) + (1 - y)/10"))
    fine = np.linspace(0, times[-1], 20_000)
    assert np.interp(fine, times, values["x"]) == pytest.approx(1 + np.exp(-fine / 10) * np.cos(3 * fine), abs=0.01)
    assert 60 < times[-1] < 300 and not warnings


def test_concentrations_options_and_both_sides_of_an_event(file):
    text = "compartment c = 2; species A = 1 in c; k = 1; r: A -> | c*k*A; event E: time > 3 | A = 5"
    times, values, _ = course_of(file(text), set={"k": 2})
    after = np.arange(len(times)) >= values["A"].argmax()
    assert times[after][0] == pytest.approx(3) == times[~after][-1]
    assert values["A"] == pytest.approx(np.where(after, 5 * np.exp(6 - 2 * times), np.exp(-2 * times)), abs=1e-5)


def test_a_trace_is_followed_as_deeply_as_in_the_solve(file):
    """ln B = −t + t²/200 while N = t is untouched, so B is back at 1e-3 by t = 193."""
    times, values, _ = course_of(file("species N = 0; species B = 1; f: -> N | 1; g: N -> B | 0.01*N*B; d: B -> | B"))
    assert times[(times > 100) & (values["B"] > 1e-3)][0] == pytest.approx(193, abs=3)


def test_it_ends_where_the_solution_does(file):
    times, values, warnings = course_of(file("x = 1; y = 0; x' = -1; y' = sqrt(x) - y"))
    assert 0.9 < times[-1] <= 1.0001 and values["x"] == pytest.approx(1 - times, abs=1e-6) and not warnings


def test_the_command_writes_it_even_if_there_is_no_steady_state(file, tmp_path):
    done = run("solve", file("species A = 0; r: -> A | 2"), "--time-course", tmp_path / "course.csv")
    table = rows(tmp_path / "course.csv")
    assert done.returncode == 1 and len(table) > 20
    assert [float(row["A"]) for row in table] == pytest.approx([2 * float(row["time"]) for row in table])


def test_a_model_with_delays_is_refused(file, tmp_path):
    done = run("solve", file("x = 1; x' = 2 - delay(x, 1)"), "--time-course", tmp_path / "course.csv")
    assert done.returncode == 2 and "delays" in done.stderr and not (tmp_path / "course.csv").exists()
