"""Which routes a problem gets, what is recorded of them, and that none can do without verification."""

import json
import sys
from types import SimpleNamespace

import pytest
from helpers import PAIR, run

import steadystate
from steadystate import outcomes
from steadystate.api import problem
from steadystate.solving import messages
from steadystate.solving.finding import Hint
from steadystate.solving.plan import Reason, Route, plan
from steadystate.solving.solve import _function
from steadystate.verification import evidence

GENERAL, ONE_WAY, REVERSIBLE = (SimpleNamespace(network=k > 0, core=k > 1, is_small=False) for k in range(3))


@pytest.mark.parametrize(
    ("traits", "options", "routes"),
    [
        (GENERAL, {}, ["integration"]),
        (SimpleNamespace(network=False, core=False, is_small=True), {}, ["shortcut", "integration"]),
        (ONE_WAY, {}, ["integration"]),
        (REVERSIBLE, {}, ["brief integration", "continuation"]),
        (REVERSIBLE, {"strategy": "integration"}, ["integration"]),
        (REVERSIBLE, {"strategy": "continuation"}, ["continuation"]),
        (ONE_WAY, {"strategy": "continuation"}, ["dilution"]),
        (REVERSIBLE, {"strategy": "direct"}, ["direct"]),
        (ONE_WAY, {"paper": True}, ["paper"]),
    ],
)
def test_the_routes_follow_from_the_kind_of_model_and_the_options(file, traits, options, routes):
    planned = plan(problem(file(PAIR), steadystate.Options(**options), None, None), traits)
    assert [route for route, _ in planned] == routes


def test_the_routes_of_a_scan_come_first(file):
    planned = plan(problem(file(PAIR), steadystate.Options(), None, None), GENERAL, Hint(predicted=[1], origin=[1]))
    assert [route for route, _ in planned] == ["neighbour", "resumed integration", "integration"]


def test_placeholders_are_not_followed():
    planned = plan(problem("example:textbook", steadystate.Options(), None, None), REVERSIBLE)
    assert list(planned) == [(Route.CONTINUATION, Reason.ARBITRARY_START)]


def test_every_route_runs_and_every_outcome_has_words():
    assert all(callable(_function(route)) for route in Route)
    assert messages.REASONS.keys() == set(Reason)
    for kinds in ["Limit", "Stall", "Growth", "Singularity", "Motion", "Remark", "Fault", "Undecided"]:
        assert set(getattr(outcomes, kinds)) <= messages._WORDINGS.keys() | messages._ADVICE.keys()


def test_each_attempt_is_recorded(file, in_python):
    """So stiff a pair defeats the integrator, and continuation takes over."""
    result = in_python(file("species A = 1; species B = 1; species C = 0; R: A + B -> C | 1e300*A*B - 1e-300*C"))
    assert [attempt.route for attempt in result.attempts] == ["brief integration", "continuation"]
    assert result.attempts[-1].outcome == result.status == "converged"
    assert 0 < sum(attempt.seconds for attempt in result.attempts) <= result.solver.seconds


def test_attempts_are_in_the_record_and_in_the_verbose_output(file):
    done = run("solve", file(PAIR), "--strategy", "direct", "--format", "json", "--verbose")
    [attempt] = json.loads(done.stdout)["attempts"]
    assert attempt.pop("seconds") > 0
    assert attempt == {"route": "direct", "reason": "the options ask for it", "outcome": "converged"}
    assert "Tried direct, because the options ask for it: converged" in done.stderr


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (PAIR, {}),
        (PAIR, {"strategy": "direct"}),
        (PAIR, {"strategy": "continuation"}),
        (PAIR, {"paper": True, "tol": 1e-3}),
        ("species A = 1; species B = 0; R: A -> B | A", {"strategy": "continuation"}),
        ("x = 1; x' = 2 - abs(x)", {}),
    ],
)
def test_nothing_converges_if_the_one_rule_refuses(file, monkeypatch, text, options):
    assert steadystate.solve(path := file(text), **options).converged
    verify = evidence.verify
    for module in [module for name, module in sys.modules.items() if name.startswith("steadystate.")]:
        if vars(module).get("verify") is verify:
            monkeypatch.setattr(module, "verify", lambda *given: verify(*given)._replace(attained=1.0))
    assert not steadystate.solve(path, **options).converged
