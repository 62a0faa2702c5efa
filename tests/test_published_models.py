"""Against other people's data, where it is present."""

import json

import pytest

import steadystate


def test_the_authors_ecoli_core(data):
    folder = data / "ecoli-core-vk"
    result = steadystate.solve(folder / "Ecoli_core_data.mat")
    assert list(result.concentrations.values()) == pytest.approx(
        json.loads((folder / "expected.json").read_text()), rel=1e-6
    )


@pytest.mark.parametrize("name", ["Ecoli_core", "T_Maritima", "iAF692", "iIT341"])
def test_legacy_files_match_their_twins(data, name):
    old, new = (
        steadystate.inspect(data / folder / f"{name}.xml.gz") for folder in ("genome-scale-legacy", "genome-scale")
    )
    assert (old.species, old.reactions, old.rank) == (new.species, new.reactions, new.rank)


def test_the_hardest_reaction_is_kept(data):
    result = steadystate.solve(data / "genome-scale" / "iJP815.xml.gz")
    assert (len(result.species), len(result.reactions), result.rank, result.converged) == (524, 595, 501, True)
    assert max(n for reaction in result.model.reactions.values() for n in reaction.reactants.values()) == 455_608


def test_a_sample_of_biomodels(data):
    cases = json.loads((data / "biomodels" / "expected.json").read_text())
    for name, case in list(cases.items())[::10]:
        found = steadystate.solve(data / "biomodels" / f"{name}.xml.gz").concentrations
        expected = pytest.approx(case["concentrations"], rel=1e-4, abs=1e-8 * case["scale"])
        assert {key: found[key] for key in case["concentrations"]} == expected, name
