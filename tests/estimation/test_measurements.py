"""Tables in, and the origin of each value out."""

import math

import pytest
from toy_cell import RT, value_of, write_toy

import steadystate
from steadystate.readers.files import File, read_file
from steadystate.readers.tables.kinds.measurements import measurements_from


@pytest.fixture
def built(tmp_path):
    """Parameterize the toy, with each table given as its text."""
    path = write_toy(tmp_path / "toy.json")

    def build(**options):
        for role, text in options.items():
            if isinstance(text, str) and "\n" in text:
                options[role] = tmp_path / f"{role}.csv"
                options[role].write_text(text, encoding="utf-8")
        return steadystate.parameterize(path, **options)

    return build


@pytest.mark.parametrize(
    "text",
    [
        "species,concentration (M)\natp_c,0.0025\n",
        "metabolite;conc [µM];sd\natp_c;2500,0;100\nadp_c;n.d.;\n",
        "id\tconcentration\tunit\natp_c\t5\tumol/gDW\n",
        "species,concentration\natp_c,2.5 mmol/L\n",
        "quantity,reaction,species,value,unit\nconcentration,,atp_c,2.5,mM\nKm,T,s_e,1,mM\n",
        "!!SBtab TableType='Quantity'\n!QuantityType\t!Compound\t!Mean\t!Unit\nconcentration\tatp_c\t2.5\tmM\n",
    ],
)
def test_a_concentration_in_any_form(text, built):
    result = built(concentrations=text)
    assert result.model.species["atp_c"].initial == pytest.approx(2.5)
    assert value_of(result, "concentration", species="atp_c").origin == "measured"
    assert value_of(result, "concentration", species="w_c").origin == "assumed"


_SBTAB = "!QuantityType\t!Reaction\t!Mean\t!Unit\nequilibrium constant\tSPLIT\t{}\tdimensionless\n"
_SBTAB_ENERGY = "!QuantityType\t!Reaction\t!Value\t!Unit\nstandard Gibbs energy of reaction\tSPLIT\t{}\tkJ/mol\n"


@pytest.mark.parametrize(
    "text",
    [
        f"reaction,dG0 (kJ/mol)\nSPLIT,{-RT * math.log(0.02)}\n",
        f"reaction,ΔrG'° (kcal/mol)\nSPLIT,{-RT * math.log(0.02) / 4.184}\n",
        f"compound,dGf0 (J/mol)\nw,-90000\nh2o,-150000\nv_e,{(-240000 - 1000 * RT * math.log(0.02)) / 2}\n",
        "reaction,Keq\nSPLIT,0.02\n",
        f"reaction,Keq,dG0 (kJ/mol)\nSPLIT,0.021,{-RT * math.log(0.02)}\n",
        "reaction,Keq\nSPLIT,20 mM\n",
        "!!SBtab TableType='Quantity'\n" + _SBTAB.format(20),
        "!!SBtab TableType='Quantity' StandardConcentration='M'\n" + _SBTAB.format(0.02),
        "!!SBtab TableType='Quantity'\n" + _SBTAB_ENERGY.format(-RT * math.log(0.02)),
        "!!SBtab TableType='Quantity' StandardConcentration='1mM'\n" + _SBTAB_ENERGY.format(-RT * math.log(20)),
        "!!!SBtab StandardConcentration='uM'\n!!SBtab TableType='Quantity'\n"
        + _SBTAB_ENERGY.format(-RT * math.log(2e4)),
        "!!SBtab Unit='kJ/mol' StandardConcentration='mM'\n!Compound\t!dGf0\n"
        f"w\t-90\nh2o\t-150\nv_e\t{(-240 - RT * math.log(20)) / 2}\n",
    ],
)
def test_an_energy_in_any_form(text, tmp_path):
    changes = {"OUT": ("w_c -> w_e", 0, 0), "SPLIT": ("w_c + h2o_c -> 2 v_e", 0, 99), "EX_v": ("v_e ->", 0, 99)}
    (tmp_path / "e.csv").write_text(text, encoding="utf-8")
    result = steadystate.parameterize(write_toy(tmp_path / "toy.json", **changes), energies=tmp_path / "e.csv")
    assert result.model.parameters["ln_Keq_SPLIT"] == pytest.approx(math.log(0.02))
    assert value_of(result, "dG0", "SPLIT").origin == "measured"


@pytest.mark.parametrize(
    "text",
    [
        "reaction,species,Km (uM),kcat (1/min)\nT,s_e,300,600\nT,s_c,40,600\n",
        "reaction,species,quantity,value,unit\nT,s_e,Km,0.3,mM\nT,s_c,Km,40,uM\nT,,kcat,10,1/s\n",
        "!!SBtab TableType='Quantity'\n!QuantityType\t!Reaction\t!Compound\t!Mean\t!Std\t!Unit\n"
        "Michaelis constant\tT\ts_e\t0.3\t0.1\tmM\nMichaelis constant\tT\ts_c\t0.04\tnan\tmM\n"
        "substrate catalytic rate constant\tT\t\t10\t1\t1/s\nproduct catalytic rate constant\tT\t\tnan\tnan\t1/s\n",
    ],
)
def test_constants_in_any_form(text, built):
    result = built(constants=text)
    found = [result.model.parameters[f"T.{name}"] for name in ("Km_s_e", "Km_s_c", "kcat")]
    assert found == pytest.approx([0.3, 0.04, 36000])
    assert result.coverage["Km"]["measured"] == 2


def test_an_apparent_turnover_gives_the_enzyme_in_the_direction_of_the_flux(built):
    result = built(constants="reaction_id,direction,kapp_per_s\nISO,fw,7\nISO,bw,2\n")
    assert value_of(result, "enzyme", "ISO").value == pytest.approx(10 / 2 / 3600)
    assert value_of(result, "kapp", "ISO").origin == "unused"


def test_data_frames(built):
    pandas = pytest.importorskip("pandas")
    result = built(
        concentrations=pandas.Series({"atp_c": 3.0}),
        constants=pandas.DataFrame({"reaction": ["T"], "species": ["s_e"], "Km (mM)": [0.5]}),
    )
    frame = result.to_frame()
    assert frame[frame.origin == "measured"].value.tolist() == pytest.approx([3, 0.5])
    assert "taken to be in mM" in " ".join(result.warnings)


def test_the_less_certain_measurement_gives_way_and_the_contradiction_is_listed(built):
    concentrations = "species,concentration (mM),lower,upper\ns_c,1,0.99,1.01\na_c,1,0.99,1.01\nz_c,1,,\n"
    result = built(concentrations=concentrations, energies="reaction,dG0 (kJ/mol),sd\nISO,-4,3\n")
    energy = value_of(result, "dG0", "ISO")
    assert (energy.origin, energy.measured, energy.change) == ("adjusted", -4, pytest.approx(4 + 0.2 * RT))
    assert [item[:3] for item in result.contradictions] == [("ISO", pytest.approx(-10), pytest.approx(-4))]
    assert value_of(result, "concentration", species="z_c").origin == "unused"

    result = built(
        concentrations=concentrations.replace("a_c,1,0.99,1.01", "a_c,1,0.1,10"),
        energies="reaction,dG0 (kJ/mol),sd\nISO,-4,0.3\n",
    )
    assert value_of(result, "concentration", species="a_c").factor == pytest.approx(math.exp(-4 / RT - 0.2))


def test_the_balanced_state_nearest_to_measured_fluxes(built):
    result = built(fluxes="reaction,flux,unit,sd\nEX_s,-6,mmol/gDW/h,0.1\nT,7,mmol/gDW/h,1\nGROW,0.005,1/min,\n")
    expected = {"T": 6, "ISO": -6, "CAT": 5.4, "OUT": 5.4, "UPKEEP": 6.3, "GROW_biomass": 0.3}
    assert dict(result.state.fluxes) == pytest.approx(expected)
    assert [value_of(result, "flux", name).change for name in ("EX_s", "T")] == pytest.approx([0, -1])
    assert "beyond its bounds" in " ".join(built(fluxes={"EX_s": -12}).warnings)


def test_medium_and_held_species_can_be_changed(built):
    result = built(bounds={"EX_s": (-19.5, 0)}, fix={"a_c": 0.7}, volume=3)
    assert result.growth_rate == pytest.approx(2)
    assert result.model.species["a_c"].held and result.model.species["a_c"].initial == pytest.approx(0.7)
    assert result.model.compartments["c"] == pytest.approx(0.003)


_EIGHT = "".join(f"{name},{{0}}\n" for name in ("s_e", "s_c", "a_c", "w_c", "w_e", "z_c", "atp_c", "adp_c"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bounds": {"UPKEEP": (30, 40)}}, "infeasible: UPKEEP must carry 30 but can reach only 20"),
        ({"bounds": {"UPKEEP": (20, 20)}}, "does not grow: the flux of GROW is zero"),
        ({"knock_out": "T", "bounds": {"UPKEEP": (0, 1)}}, "does not grow"),
        ({"bounds": {"T": (2, 1)}}, "no flux of T lies between"),
        ({"objective": "GROWW"}, "Did you mean GROW"),
        ({"temperature": 37}, "kelvin"),
        ({"set": {"x": 1}}, "has no option set"),
        ({"fix": {"a_c": 0}}, "must be positive"),
        ({"concentrations": "species,concentration (kJ/mol)\natp_c,2\n"}, "kJ/mol is not a unit of concentration"),
        ({"concentrations": "species,concentration (M)\natp_c,9.6\n"}, "row 2 seems to be in the wrong unit"),
        ({"concentrations": "species,concentration\n" + _EIGHT.format(0.0002)}, "wrong unit: the median"),
        ({"concentrations": "In uM\nspecies,concentration\n" + _EIGHT.format(300)}, "wrong unit.*mentions uM"),
        ({"concentrations": "species,concentration (mM)\n" + _EIGHT.format(300)}, "wrong unit: the median"),
        ({"concentrations": "species,concentration\natp_c,1 mM\nadp_c,2\n"}, "row 3: concentration has no unit"),
        ({"concentrations": "species,concentration (mM)\natp_c,0\n"}, "must be positive"),
        ({"concentrations": "species,concentration (mM)\natp_c,-1\n"}, "negative"),
        ({"concentrations": "species,concentration (mM)\natp_c,1\nM_atp_c,2\n"}, "row 3: duplicate"),
        ({"concentrations": "species,concentration (mM)\natp_c,1\ngtp_c,2\n"}, "row 3: .* no species 'gtp_c'"),
        ({"concentrations": "species,concentration\nC00002,1\n", "skip_unknown": True}, "none of its identifiers"),
        ({"energies": "reaction,dG0 (kJ/mol)\nCAT,-30000\n"}, "wrong unit"),
        ({"energies": "reaction,dG0 (mM)\nCAT,-30\n"}, "mM is not a unit of dG0"),
        ({"energies": "reaction,dG (kJ/mol)\nCAT,-30\n"}, "no header row with any of the columns reaction, dG0"),
        ({"energies": "reaction,Keq\nISO,2 mM\n"}, "Keq of ISO cannot be in mM"),
        ({"energies": {"ISO": 1}, "constants": "reaction,Keq\nISO,2\n"}, "duplicate"),
        ({"fluxes": "reaction,flux (mM)\nT,3\n"}, "mM is not a unit of flux"),
        ({"constants": "reaction,Km (mM)\nT,3\n"}, "needs its species"),
        ({"constants": "reaction,species,Km (mM)\nT,s_e,1\nT,atp_c,3\n"}, "no participant of T 'atp_c'"),
        ({"constants": "reaction,quantity,value\nT,Ki,3\n"}, "'Ki' is not known"),
        ({"constants": {"T": 3}}, "must be a path or a data frame"),
    ],
)
def test_bad_input_names_its_cause(options, message, built):
    with pytest.raises(steadystate.InputError, match=message):
        built(**options)


def test_models_that_cannot_be_used(tmp_path):
    endless = {name: (equation, -1e999, 1e999) for name, equation in (("EX", "s_e ->"), ("GROW", "s_e ->"))}
    for source, message in (
        ("example:binding", "has kinetics already"),
        (write_toy(tmp_path / "aimless.json", objective=None), "no objective"),
        (write_toy(tmp_path / "endless.json", endless), "no maximum"),
    ):
        with pytest.raises(steadystate.InputError, match=message):
            steadystate.parameterize(source)


def test_the_sbtab_of_parameter_balancing(data):
    rows = measurements_from(read_file(data / "ecoli-measured" / "noor_2016.sbtab.tsv"), "constants").rows
    found = {row[:3]: row for row in rows}
    assert found["Km", "PGK_R01512", "ADP"].value == 0.2
    assert found["Keq", "ALD_R01070", ""].standard_molar == 1e-3
    assert {row.quantity for row in rows} == {"Km", "Keq", "kcat", "kcat_reverse", "kcat_mean"}


def constants(text):
    return measurements_from(File("k.csv", text.encode()), "constants")


@pytest.mark.parametrize(
    "titles",
    [
        "kcat+,kcat-", "kcat⁺,kcat⁻", "k_cat^+ (1/s),k_cat^– (1/s)", "kcat (+),kcat (-)", "kcat + [1/s],kcat - [1/s]",
        "kcat,kcat_rev", "kcat_fwd,kcat_bw", "kcat (forward),kcat (reverse)", "kcat - 1/s,reverse kcat",
    ],
)  # fmt: skip
def test_the_two_turnover_numbers(titles):
    table = constants(f"reaction,{titles}\nR,600,200\n")
    assert [(row.quantity, row.value) for row in table.rows] == [("kcat", 600), ("kcat_reverse", 200)]
    assert not table.warnings


def test_the_sign_of_a_turnover_number_counts_in_a_row_and_in_an_error():
    assert constants("reaction,quantity,value\nR,kcat-,200\n").rows[0].quantity == "kcat_reverse"
    table = constants("reaction,kcat,kcat-,kcat-_sd\nR,600,200,20\n")
    assert table.rows[0].sd is None and "kcat-_sd" in table.warnings[0]


def test_half_an_interval_is_named():
    assert "needs both lower and upper" in constants("reaction,kcat,lower\nR,600,500\n").warnings[0]


@pytest.mark.parametrize("text", [",fluxes\nT,6\n", ",0\nT,6\n", '"","x"\n"T",6\n', '"x"\n"T" 6\n'])
def test_a_series_as_cobra_pandas_and_r_write_it(text):
    (row,) = measurements_from(File("f.csv", text.encode()), "fluxes").rows
    assert (row.reaction, row.value) == ("T", 6)
