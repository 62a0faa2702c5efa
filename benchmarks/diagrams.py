"""The time of whole commands that find all states, diagrams, phase diagrams and cycles, start-up included."""

from common import COMMAND, header, parser, row, run

CASES = {
    "All states, six phosphorylation sites": "states cases/phos6.ant",
    "All states, BioModel 26": "states multistable/BIOMD0000000026.xml.gz",
    "Diagram, BioModel 26": "scan multistable/BIOMD0000000026.xml.gz --vary MAPKK=10:200:50 --branches",
    "Diagram, Tyson 2001": "scan published/Tyson2001.xml.gz --ignore-events --fix m --vary m=0.05:2:20 --branches",
    "One branch, Hynne 2001": "scan published/Hynne2001.xml.gz --vary GlcX0=18:19:2 --one-branch",
    "Diagram, Hynne 2001": "scan published/Hynne2001.xml.gz --vary GlcX0=18:19:2 --branches",
    "Phase diagram with a cusp": "scan cases/cusp_gene.ant --vary s=0.01:0.3:10 --vary r=1:4:10 --branches",
    "Phase diagram, flow reactor": "scan cases/flow_reactor.ant --vary F=0.002:0.2:2 --vary k=0.025:0.07:2 --branches",
    "Cycle, Kholodenko 2000": "solve published/Kholodenko2000.xml.gz",
    "Cycles through two folds, Morris–Lecar": "scan cases/morris_lecar.ant --vary I=60:240:10 --branches --cycles",
}

if __name__ == "__main__":
    data = parser(__doc__).parse_args().data
    header("Case", "Exit status", "Seconds")
    for title, line in CASES.items():
        command, model, *options = line.split()
        done = run([*COMMAND, command, data / model, *options, "--format=json"], cap=60)
        row(title, done.status, done.seconds)
