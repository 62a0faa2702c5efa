import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest
from helpers import COMMAND, ENVIRONMENT, GROWTH, PAIR, invoke, needs_shell, posix_only, rows, run
from sbml_text import sbml
from scipy.io import loadmat

import steadystate


def on_terminal(*arguments, **environment):
    import pty

    ours, theirs = pty.openpty()
    settings = {name: value for name, value in os.environ.items() if name not in ("NO_COLOR", "CI")}
    with subprocess.Popen(
        [*COMMAND, *arguments], stdout=theirs, stderr=theirs, env=settings | {"TERM": "xterm"} | environment
    ):
        os.close(theirs)
        chunks = []
        try:
            while chunk := os.read(ours, 65536):
                chunks.append(chunk)
        except OSError:  # Linux signals the end this way.
            pass
    os.close(ours)
    return b"".join(chunks).decode()


def test_csv_in_a_pipe_and_messages_apart(file):
    done = invoke("solve", file(PAIR), "--set", "k=1")
    assert [(row["id"], row["kind"]) for row in rows(done.stdout)] == [
        ("A", "species"),
        ("B", "species"),
        ("R", "reaction"),
    ]
    assert float(rows(done.stdout)[1]["concentration"]) == pytest.approx(0.5)
    assert (done.exit_code, "verified" in done.stderr) == (0, True)


@pytest.mark.parametrize(
    ("name", "flags", "start"),
    [
        ("r.json", [], "{"),
        ("r.TSV", [], "id\t"),
        ("r.txt", [], "id,"),
        ("r.dat", ["--format", "json"], "{"),
        ("r", ["--format", "table"], "species"),
    ],
)
def test_the_format_of_a_file(file, tmp_path, name, flags, start):
    assert invoke("solve", file(PAIR), "-o", tmp_path / name, *flags).stdout == ""
    assert (tmp_path / name).read_text(encoding="utf-8").startswith(start)


def test_a_failed_solve_touches_no_result(file, tmp_path):
    model = file(GROWTH)
    (tmp_path / "old.json").write_text("old")
    done = invoke(
        "solve",
        model,
        "-o",
        tmp_path / "old.json",
        "--output-sbml",
        tmp_path / "new.xml",
        "--trace",
        tmp_path / "trace.csv",
    )
    assert (done.exit_code, done.stdout, (tmp_path / "old.json").read_text(encoding="utf-8")) == (1, "", "old")
    assert not (tmp_path / "new.xml").exists()
    assert rows(tmp_path / "trace.csv")[0]["phase"] == "integration"
    assert invoke("solve", model).stdout == ""
    assert json.loads(invoke("solve", model, "--format", "json").stdout)["status"] == "unbounded"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve missing.xml", "No such file"),
        ("solve example:nope", "goldbeter_koshland"),
        ("solve MODEL --set k", "ID=NUMBER"),
        ("solve MODEL --tol -1", "--tol"),
        ("solve MODEL -o MODEL", "overwrite an input"),
        ("solve MODEL -o no/such/folder.csv", "does not exist"),
        ("solve MODEL -o MODEL/r.csv", "Cannot write"),
        ("solve example:goldbeter_koshland --paper", "mass-action"),
        ("solve example:goldbeter_koshland --strategy continuation", "needs mass action"),
        ("inspect MODEL --export m.txt", ".npz or .mat"),
        ("scan MODEL --vary k=1:2", "FROM:TO:POINTS"),
        ("scan MODEL --vary k=0:2:5 --log", "positive"),
        ("scan MODEL --vary q=0:2:5", "no parameter"),
        ("batch MODEL -o MODEL/out", "Cannot write to the folder"),
        ("batch MODEL -o out --seeds 3:3", "A:B"),
    ],
)
def test_bad_usage_ends_with_status_2(file, here, arguments, cause):
    done = invoke(*arguments.replace("MODEL", file(PAIR).name).split())
    assert done.exit_code == 2
    assert cause in done.stderr


def test_placeholders_are_labelled_wherever_the_result_goes(tmp_path):
    outputs = {"--report": "r.html", "--trace": "t.csv", "--output-sbml": "s.xml", "-o": "r.csv"}
    done = invoke(
        "solve",
        "example:textbook",
        "--quiet",
        *(part for flag, name in outputs.items() for part in (flag, tmp_path / name)),
    )
    texts = [(tmp_path / name).read_text(encoding="utf-8") for name in outputs.values()]
    texts += [
        done.stderr,
        *(invoke("solve", "example:textbook", "--format", form).stdout for form in ("json", "table")),
    ]
    assert all("placeholder" in text.lower() for text in texts)


def test_quiet_verbose_and_version(file):
    assert invoke("solve", file(PAIR), "--quiet").stderr == invoke("-q", "solve", file(PAIR)).stderr == ""
    assert "integration at t" in invoke("solve", file(PAIR), "--verbose").stderr
    assert steadystate.__version__ in invoke("--version").stdout


def test_inspect(tmp_path):
    record = json.loads(
        invoke("inspect", "example:textbook", "--format", "json", "--export", tmp_path / "m.mat").stdout
    )
    assert (record["network"]["species"], record["network"]["rank"], record["conserves_mass"]) == (72, 61, True)
    assert {"coefficients": {"M_adp_c": 1, "M_amp_c": 1, "M_atp_c": 1}, "total": 3} in record["conservation_laws"]
    stored = loadmat(tmp_path / "m.mat")
    assert (stored["N_bar"].shape, (stored["L"] @ (stored["R"] - stored["F"])).count_nonzero()) == ((61, 74), 0)
    assert "M_adp_c + M_amp_c + M_atp_c" in invoke("inspect", "example:textbook").stdout


def test_standard_input_and_identical_bytes():
    assert float(rows(run("solve", "-", input=sbml(PAIR)).stdout)[1]["concentration"]) == pytest.approx(0.75)
    outputs = {run("solve", "example:textbook", env=os.environ | {"PYTHONHASHSEED": seed}).stdout for seed in "12"}
    assert len(outputs) == 1
    assert len(rows(outputs.pop())) == 72 + 74


@posix_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_ends_a_long_integration(file, number):
    rings = "; ".join(f"x{k} = 1; y{k} = 0; x{k}' = {1 + k / 50}*y{k}; y{k}' = -x{k}" for k in range(150))
    with subprocess.Popen([*COMMAND, "solve", file(rings), "-v"], stderr=subprocess.PIPE, text=True) as process:
        assert "integration" in process.stderr.readline()
        time.sleep(0.05)  # Into the integrator's native code.
        process.send_signal(number)
        assert process.stderr.read().endswith("Interrupted.\n")
    assert process.returncode == 128 + number


@posix_only
def test_a_closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    done = run("solve", "example:binding", stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk():
    with open("/dev/full", "w") as full:
        runs = [
            run("solve", "example:binding", stdout=full, stderr=subprocess.PIPE),
            run("solve", "example:binding", "-o", "/dev/full"),
        ]
    for done in runs:
        assert (done.returncode, done.stderr.count("\n"), "No space left" in done.stderr) == (2, 1, True)


@posix_only
def test_an_unwritable_folder(tmp_path):
    """Root may write anywhere, so the command gives that up once it has loaded."""
    (tmp_path / "locked").mkdir(0o555)
    script = (
        "import difflib, locale, os, steadystate.cli, steadystate.batches.batch;"
        "os.geteuid() or os.setuid(65534); steadystate.cli.run()"
    )
    for arguments in ["solve", "m.xml", "-o", "locked/r.csv"], ["batch", "m.xml", "-o", "locked"]:
        done = subprocess.run([sys.executable, "-c", script, *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, done.stderr.count("\n"), done.stderr[:19]) == (2, 1, "Error: Cannot write")


@posix_only
def test_a_terminal_gets_a_table_progress_and_colour_unless_refused():
    shown = on_terminal("solve", "example:binding")
    assert all(part in shown for part in ("─", "0.719224", "\x1b[32m", "residual"))
    assert not any(f"\x1b[3{colour}m" in on_terminal("solve", "example:binding", NO_COLOR="1") for colour in "2")


def test_help_loads_no_numerical_library():
    for arguments in [], ["solve"], ["batch"], ["scan"], ["inspect"], ["compare"]:
        done = subprocess.run(
            [sys.executable, "-X", "importtime", "-m", "steadystate", *arguments, "--help"],
            capture_output=True,
            text=True,
        )
        loaded = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
        assert "click" in loaded
        assert loaded.isdisjoint({"numpy", "scipy", "libsbml", "casadi", "cobra", "matplotlib", "qdldl"})


@posix_only
def test_a_large_result_fills_one_screen_unless_all_is_asked_for():
    screen = {"COLUMNS": "80", "LINES": "24", "NO_COLOR": "1"}
    lines = on_terminal("solve", "example:textbook", "--quiet", **screen).splitlines()
    assert len(lines) <= 22 and max(map(len, lines)) <= 80
    assert lines[0].startswith("largest changes") and "In all 72 species, 74 reactions" in " ".join(lines)
    assert "--rate-constants." in lines[-1].split()  # The warning is wrapped, and between words.
    assert on_terminal("solve", "example:textbook", "--all", **screen).count("\nR_") == 74
    assert invoke("solve", "example:textbook", "--format", "table").stdout.count("\nR_") == 74


@needs_shell
@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
def test_completion_in_bash():
    script = """
        eval "$(steadystate completion bash)"
        COMP_WORDS=(steadystate solve model.xml --strategy d); COMP_CWORD=4
        _steadystate_completion steadystate; echo "${COMPREPLY[@]}"
    """
    done = subprocess.run(["bash", "-c", script], env=ENVIRONMENT, capture_output=True, text=True)
    assert done.stdout.split() == ["direct"], done.stderr


@posix_only
def test_a_long_inspection_is_brief_only_in_a_terminal():
    brief, whole = on_terminal("inspect", "example:textbook", COLUMNS="200"), invoke("inspect", "example:textbook")
    assert " more" in brief and "R_EX_succ_e" not in brief and "R_EX_succ_e" in whole.stdout
