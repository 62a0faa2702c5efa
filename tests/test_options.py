import dataclasses
import inspect
import json
import math

import numpy as np
import pytest

from steadystate import InputError, Options


def test_numpy_values_become_plain_ones():
    options = Options(
        set={np.str_("k"): np.float32(0.5), "n": np.int64(2)},
        fix={"A": np.array(3.0), "B": None},
        knock_out=np.array(["R1", "R2", "R1"]),
        seed=np.int32(7),
        max_iter=1e3,
        tol=np.float32(0.25),
        paper=np.True_,
    )
    wanted = {"set": {"k": 0.5, "n": 2}, "fix": {"A": 3, "B": None}, "knock_out": ["R1", "R2"], "seed": 7}
    wanted |= {"max_iter": 1000, "tol": 0.25, "paper": True}
    record = json.loads(json.dumps(options.as_dict()))
    assert {name: record[name] for name in wanted} == wanted
    assert Options(**record) == options


def test_short_forms():
    assert Options(knock_out="PGI").knock_out == ("PGI",)
    assert Options(knock_out={"b", "c", "a"}).knock_out == ("a", "b", "c")
    assert Options(fix="ATP").fix == Options(fix=["ATP"]).fix == {"ATP": None}
    assert Options(set=None, fix=None, knock_out=None) == Options()
    assert Options(max_iter=math.inf).max_iter > 10**9


def test_later_changes_to_a_mapping_do_not_reach_the_options():
    values = {"k": 1}
    options = Options(set=values)
    values["k"] = 2
    assert options.set == {"k": 1}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"set": {"k": None}}, "k must be a number"),
        ({"set": {"k": "fast"}}, "k must be a number"),
        ({"set": {"k": [1, 2]}}, "k must be a number"),
        ({"set": "k=1"}, "--set takes a mapping"),
        ({"set": {1: 1}}, "--set takes identifiers"),
        ({"fix": {"A": math.inf}}, "A must be a finite number"),
        ({"knock_out": 3}, "--knock-out takes identifiers"),
        ({"seed": 1.5}, "--seed must be a whole number"),
        ({"max_iter": -1}, "--max-iter must not be negative"),
        ({"tol": None}, "--tol must be a number"),
        ({"eta": 0}, "--eta must be a positive number"),
        ({"time_limit": math.nan}, "--time-limit must be a finite number"),
        ({"skip_unknown": "no"}, "--skip-unknown must be True or False"),
    ],
)
def test_bad_values_name_their_option(options, cause):
    with pytest.raises(InputError, match=cause):
        Options(**options)


def test_the_signature_lists_the_options():
    parameters = inspect.signature(Options).parameters
    assert list(parameters) == [field.name for field in dataclasses.fields(Options)]
    assert parameters["tol"].default == 1e-8
