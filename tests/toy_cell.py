"""Small constraint-based models from equations, and answers about their kinetic models that share no code with them."""

import json

import libsbml
import numpy as np
import pytest

RT = 8.314462618e-3 * 298.15

# Growth is 1 per hour: 10 of sugar give 20 of ATP, of which growth takes 15 and upkeep the rest.
TOY = {
    "EX_s": ("s_e ->", -10, 1000),
    "EX_w": ("w_e ->", 0, 1000),
    "T": ("s_e -> s_c", 0, 1000),
    "ISO": ("a_c -> s_c", -1000, 1000),
    "CAT": ("a_c + 2 adp_c -> w_c + 2 atp_c + h2o_c", 0, 1000),
    "OUT": ("w_c -> w_e", 0, 1000),
    "EX_h2o": ("h2o_c ->", -1000, 1000),
    "UPKEEP": ("atp_c -> adp_c", 1, 1000),
    "IDLE": ("s_c -> z_c", 0, 1000),
    "GROW": ("2 a_c + 15 atp_c -> 15 adp_c", 0, 1000),
}
FLUXES = {"T": 10, "ISO": -10, "CAT": 8, "OUT": 8, "UPKEEP": 1, "GROW_biomass": 1}

# Making x takes x, so the pathway is autocatalytic, and oscillates unless its products hold it back.
TURBO = {
    "EX_s": ("s_e ->", -10, 1000),
    "EX_w": ("w_e ->", 0, 1000),
    "IN": ("s_e + 2 x_c -> i0_c", 0, 1000),
    **{f"STEP{k}": (f"i{k}_c -> i{k + 1}_c", 0, 1000) for k in range(4)},
    "PAY": ("i4_c -> 3 x_c + w_e", 0, 1000),
    "GROW": ("10 x_c ->", 0, 1000),
}
FAR_DOWNHILL = "reaction,dG0 (kJ/mol)\n" + "".join(f"{name},-60\n" for name in list(TURBO)[2:-1])


def write_toy(path, reactions=TOY, objective="GROW", **changed):
    records = []
    for name, (equation, lower, upper) in (reactions | changed).items():
        net = {}
        for sign, side in zip((-1, 1), equation.split("->")):
            for *count, species in filter(None, map(str.split, side.split("+"))):
                net[species] = sign * float(count[0] if count else 1)
        record = {"id": name, "metabolites": net, "lower_bound": lower, "upper_bound": upper}
        records.append(record | {"objective_coefficient": int(name == objective)})
    names = dict.fromkeys(species for record in records for species in record["metabolites"])
    species = [{"id": name, "compartment": name[-1], "annotation": {"bigg.metabolite": name[:-2]}} for name in names]
    path.write_text(json.dumps({"id": "toy", "metabolites": species, "reactions": records}), encoding="utf-8")
    return path


def value_of(result, quantity, reaction="", species=""):
    (found,) = [item for item in result.values if item[:3] == (quantity, reaction, species)]
    return found


def peer_of(sbml):
    return pytest.importorskip("roadrunner").RoadRunner(sbml)


def validation_errors(sbml):
    """Errors of any kind, and warnings about units."""
    document = libsbml.readSBMLFromString(sbml)
    document.checkConsistency()
    found = (document.getError(k) for k in range(document.getNumErrors()))
    return [e.getMessage() for e in found if e.isError() or e.getCategory() == libsbml.LIBSBML_CAT_UNITS_CONSISTENCY]


def reversible_part(model):
    """N, ln Keq and the names of the reactions that have one, from a model as it is loaded."""
    names = [name for name in model.reactions if f"ln_Keq_{name}" in model.parameters]
    reactions = [model.reactions[name] for name in names]
    N = np.array([[r.products.get(s, 0) - r.reactants.get(s, 0) for r in reactions] for s in model.species])
    return N, np.array([model.parameters[f"ln_Keq_{name}"] for name in names]), names
