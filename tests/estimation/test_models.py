"""The models that `parameterize` writes, judged by other simulators and by thermodynamics."""

import math
import pickle

import numpy as np
import pytest
from helpers import finite_differences
from scipy.linalg import null_space
from toy_cell import (
    FAR_DOWNHILL,
    FLUXES,
    RT,
    TOY,
    TURBO,
    peer_of,
    reversible_part,
    validation_errors,
    value_of,
    write_toy,
)

import steadystate
from steadystate.estimation.laws import Saturation, sites_of
from steadystate.estimation.reference import reference_of
from steadystate.estimation.settings import settings_from

GROWTH = "R_Biomass_Ecoli_core"


@pytest.fixture(scope="module")
def core():
    return steadystate.parameterize("example:textbook", concentrations={"atp_c": "9.6 mM", "adp_c": "560 uM"})


@pytest.fixture(scope="module")
def textbook():
    import cobra

    return cobra.io.read_sbml_model(steadystate.readers.examples.example_path("textbook"))


@pytest.fixture
def toy(tmp_path):
    return write_toy(tmp_path / "toy.json")


def test_the_fluxes_are_those_of_cobra(core, textbook):
    from cobra.flux_analysis import pfba

    found = {item.reaction[2:]: item.value for item in core.values if item.quantity == "flux"}
    assert found == pytest.approx({name: flux for name, flux in pfba(textbook).fluxes.items() if abs(flux) > 1e-9})
    assert core.growth_rate == pytest.approx(0.8739215) == core.state.fluxes[GROWTH]


@pytest.mark.parametrize("form", ["json", "yaml", "matlab", "object"])
def test_every_format_gives_its_objective_and_formulas(form, textbook, tmp_path):
    import cobra

    source = tmp_path / f"core.{form.replace('matlab', 'mat')}"
    if form != "object":
        getattr(cobra.io, f"save_{form}_model")(textbook, source)
    result = steadystate.parameterize(textbook if form == "object" else source)
    assert result.growth_rate == pytest.approx(0.8739215)
    assert result.model.species["h2o_c"].held and not result.model.species["atp_c"].held
    assert "identifiers.org/kegg.compound/C00002" in result.sbml or form == "matlab"


def test_the_sbml_is_valid_with_units_names_and_links(core):
    assert validation_errors(core.sbml) == []
    assert core.model.species["M_atp_c"].name == "ATP"
    assert "kegg.compound/C00002" in core.sbml
    assert 'quantity="concentration" is="measured" measured="9.6"' in core.sbml
    assert (core.model.units.seconds, core.model.units.extent) == (3600, 1e-3)


def test_roadrunner_agrees_on_the_state_its_stability_and_a_change(core):
    peer = peer_of(core.sbml)
    assert dict(zip(peer.model.getReactionIds(), peer.getReactionRates())) == pytest.approx(dict(core.state.fluxes))
    peer["level_R_PFK"] = 0.5
    peer.integrator.relative_tolerance = 1e-10
    peer.simulate(0, 100, 2)
    changed = steadystate.solve(core.model, set={"level_R_PFK": 0.5})
    assert changed.kinetics == "estimated"
    assert changed.fluxes[GROWTH] < 0.99 * core.growth_rate
    assert {name: peer[f"[{name}]"] for name in changed.concentrations} == pytest.approx(dict(changed.concentrations))
    peer["level_R_PFK"] = 1.0
    peer.simulate(0, 100, 2)
    assert peer["[M_atp_c]"] == pytest.approx(9.6)


def test_copasi_runs_it_to_the_same_changed_state(core):
    copasi = pytest.importorskip("COPASI")
    data = copasi.CRootContainer.addDatamodel()
    assert data.importSBMLFromString(core.sbml.replace('"level_R_PGI" value="1"', '"level_R_PGI" value="0.5"'))
    task = data.getTask("Time-Course")
    task.getProblem().setDuration(100)
    assert task.process(True)
    found = {species.getSBMLId(): species.getConcentration() for species in data.getModel().getMetabolites()}
    expected = steadystate.solve(core.model, set={"level_R_PGI": 0.5}).concentrations
    assert found == pytest.approx(dict(expected), rel=1e-4)
    assert expected["g6p_c"] > 1.05 * core.state.concentrations["g6p_c"]


def test_every_flux_runs_downhill(core):
    N, ln_keq, names = reversible_part(core.model)
    ln_c = [0 if s[2:-2] in ("h", "h2o") else math.log(c / 1000) for s, c in core.state.concentrations.items()]
    assert ((ln_keq - N.T @ ln_c) * np.sign([core.state.fluxes[name] for name in names]) > 0.199).all()


def test_energies_that_break_the_loop_law_are_adjusted(tmp_path):
    path = write_toy(tmp_path / "toy.json", ISO=("a_c -> s_c", -4, -4), ISO2=("s_c -> a_c", 0, 1000))
    result = steadystate.parameterize(path, energies={"ISO": "5 kJ/mol", "ISO2": "-8 kJ/mol"})
    N, ln_keq, _ = reversible_part(result.model)
    assert null_space(N).shape[1] == 1
    assert null_space(N).T @ ln_keq == pytest.approx(0, abs=1e-12)
    assert sum(abs(value_of(result, "dG0", name).change) for name in ("ISO", "ISO2")) == pytest.approx(3)


@pytest.mark.parametrize("law", ["modular", "mass-action"])
def test_each_law_is_at_rest_at_its_equilibrium_constant(law, toy):
    result = steadystate.parameterize(toy, law=law, energies={"CAT": "-12 kJ/mol", "ISO": "3 kJ/mol"})
    assert dict(result.state.fluxes) == pytest.approx(FLUXES)
    assert validation_errors(result.sbml) == []
    peer = peer_of(result.sbml)
    peer["[s_c]"] = peer["[a_c]"] * math.exp(-3 / RT)
    molar_quotient = peer["[w_c]"] / peer["[a_c]"] / peer["[adp_c]"] ** 2
    peer["[atp_c]"] = math.sqrt(math.exp(12 / RT) / molar_quotient)
    assert [peer["ISO"], peer["CAT"]] == pytest.approx([0, 0], abs=1e-9)


@pytest.mark.parametrize(("reaction", "species", "sign"), [("T", ("s_e", "s_c"), 1), ("ISO", ("s_c", "a_c"), -1)])
def test_haldane_gives_the_two_measured_turnover_numbers(reaction, species, sign, toy, tmp_path):
    table = tmp_path / "k.csv"
    table.write_text(f"reaction,kcat (1/s),kcat_reverse (1/s)\n{reaction},40,25\n", encoding="utf-8")
    result = steadystate.parameterize(toy, constants=table)
    assert [value_of(result, name, reaction).origin for name in ("kcat", "kcat_reverse")] == ["measured"] * 2
    peer, enzyme, saturated = peer_of(result.sbml), value_of(result, "enzyme", reaction).value, []
    for full, empty in species[::sign], species[::-sign]:
        peer[f"[{full}]"], peer[f"[{empty}]"] = 1e12, 0
        saturated.append(peer[reaction] / enzyme / 3600)
    assert saturated == pytest.approx([40, -25])


def test_elasticities_and_their_gradient_match_differences(tmp_path):
    path = write_toy(tmp_path / "toy.json", OUT=("w_c -> 0.3 w_e", 0, 1000), EX_h2o=("h2o_c ->", 0, 1000))
    reference = reference_of(steadystate.load(path), {}, settings_from({}), lambda _: None)
    sites, forces = sites_of(reference.cell, "modular"), reference.potentials.forces
    z, weights = np.random.default_rng(0).normal(size=(2, len(sites.order)))

    def ln_rates(change):
        return Saturation(sites, forces + sites.total(sites.signed_order * change), z + change).ln_rates()

    at = Saturation(sites, forces, z)
    assert at.elasticities() == pytest.approx(finite_differences(ln_rates, 0 * z).sum(axis=0), abs=1e-7)
    slopes = finite_differences(lambda z: Saturation(sites, forces, z).elasticities(), z)
    assert at.gradient(weights) == pytest.approx(weights @ slopes, abs=1e-7)


def test_an_unstable_network_is_stabilised_or_named(tmp_path):
    path = write_toy(tmp_path / "turbo.json", TURBO)
    (energies := tmp_path / "dG.csv").write_text(FAR_DOWNHILL, encoding="utf-8")
    failed = steadystate.parameterize(path, law="mass-action", energies=energies)
    assert (failed.status, failed.sbml, failed.model) == ("unstable", None, None)
    assert failed.unstable_modes[0].eigenvalue.real > 0
    assert next(iter(failed.unstable_modes[0].species)) in failed.message
    with pytest.raises(steadystate.OutputError, match="No stable model"):
        steadystate.write(failed, tmp_path / "cell.xml")
    for seed in range(4):
        peer = peer_of(steadystate.parameterize(path, energies=energies, seed=seed).sbml)
        assert np.linalg.eigvals(np.array(peer.getFullJacobian())).real.max() < 0


def test_mass_action_is_stable_near_equilibrium():
    assert steadystate.parameterize("example:textbook", law="mass-action").stable


def test_the_seed_decides_the_bytes(toy):
    first, again, other = (steadystate.parameterize(toy, seed=seed) for seed in (1, 1, 2))
    assert first.sbml == again.sbml
    assert value_of(first, "Km", "T", "s_e").value != value_of(other, "Km", "T", "s_e").value
    assert pickle.loads(pickle.dumps(first)).sbml == first.sbml
    with pytest.raises(AttributeError):
        first.status = "unstable"


def test_a_forced_loop_is_opened_and_a_free_one_carries_nothing(tmp_path):
    loop = {"L1": ("a_c -> b_c", 0, 1000), "L2": ("b_c -> a_c", 0, 1000)}
    assert "L1" not in steadystate.parameterize(write_toy(tmp_path / "free.json", TOY | loop)).model.reactions
    forced = steadystate.parameterize(tmp_path / "free.json", bounds={"L2": (3, 3)})
    assert forced.state.fluxes["L1"] == pytest.approx(3)
    assert "ln_Keq_L2" not in forced.model.parameters
    assert "making L2 irreversible" in " ".join(forced.warnings)


def test_growth_is_per_hour_whatever_the_scale_of_its_reaction(tmp_path):
    scaled = {"GROW": ("2000 a_c + 15000 atp_c -> 15000 adp_c + 1000 biomass_e", 0, 1000)}
    path = write_toy(tmp_path / "toy.json", TOY | scaled, "EX_biomass", EX_biomass=("biomass_e ->", 0, 1000))
    result = steadystate.parameterize(path)
    assert (result.growth_reaction, result.growth_rate) == ("GROW_biomass", pytest.approx(1))


def test_identifiers_that_sbml_forbids_or_that_collide(tmp_path):
    odd = {"1 st<p>": ("w_c -> level_T", 0, 1000), "OUT": ("level_T -> w_e", 0, 1000)}
    result = steadystate.parameterize(write_toy(tmp_path / "toy.json", TOY | odd))
    assert validation_errors(result.sbml) == []
    assert result.state.fluxes["R_1__32__st__60__p__62__"] == pytest.approx(8)
    assert "level_T" in result.model.parameters and "M_level_T" in result.model.species


def test_published_measurements_at_genome_scale(data):
    folder = data / "ecoli-measured"
    tables = {"energies": "iCH360_dGr_prime.csv", "concentrations": "bennett_2009.csv"}
    tables = {role: folder / name for role, name in (tables | {"constants": "iCH360_turnover.csv"}).items()}
    result = steadystate.parameterize(folder / "iCH360.xml.gz", skip_unknown=True, **tables)
    assert result.stable
    assert result.coverage["dG0"]["measured"] > 200 and result.coverage["kapp"]["measured"] > 150
