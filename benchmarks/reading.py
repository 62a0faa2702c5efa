"""Reading a model, and all of `inspect`, against what the parser alone takes for the same file."""

import gzip
import statistics
import time
from functools import partial
from pathlib import Path

import common
import libsbml
import yaml

import steadystate


def parse_yaml(text: str) -> None:
    """libyaml's events, with nothing built from them."""
    for _ in yaml.parse(text, Loader=yaml.CSafeLoader):
        pass


def against_libsbml(path: Path) -> tuple[float, float, float]:
    text = gzip.decompress(path.read_bytes()).decode()
    bare = common.fastest(partial(libsbml.readSBMLFromString, text), 3, time.process_time)
    ours = common.fastest(partial(steadystate.load, path), 3, time.process_time)
    return bare, ours, ours / bare


def main() -> None:
    data = common.parser(__doc__).parse_args().data
    yeast = data / "yeast" / "yeast-GEM.yml.gz"
    text = gzip.decompress(yeast.read_bytes()).decode()
    works = {
        "libyaml, events only": partial(parse_yaml, text),
        "libyaml, to Python objects": partial(yaml.load, text, Loader=yaml.CSafeLoader),
        "`load`": partial(steadystate.load, yeast),
        "`inspect`": partial(steadystate.inspect, yeast),
        "the command `inspect`, with start-up": partial(common.run, [*common.COMMAND, "inspect", yeast]),
    }
    seconds = {name: common.fastest(work, 3) for name, work in works.items()}
    events, objects, *_ = seconds.values()
    common.header("yeast-GEM", "s", "against the events", "against the objects")
    for name, taken in seconds.items():
        common.row(name, taken, taken / events, taken / objects)

    common.header("SBML", "libsbml, CPU s", "`load`, CPU s", "ratio")
    large = [data / "large" / f"{name}.xml.gz" for name in ("Chen2009", "egfr_net", "BCR")]
    for path in data / "genome-scale" / "iAF1260.xml.gz", *large:
        common.row(path.name.partition(".")[0], *against_libsbml(path))
    small = [against_libsbml(path) for path in sorted((data / "biomodels").glob("*.xml.gz"))]
    common.row(f"median of {len(small)} BioModels", *map(statistics.median, zip(*small)))


if __name__ == "__main__":
    main()
