"""Reading a model, and all of `inspect`, against what the parser alone takes for the same file."""

import gzip
from functools import partial

import common
import libsbml
import yaml

import steadystate


def parse_yaml(text: str) -> None:
    """libyaml's events, with nothing built from them."""
    for _ in yaml.parse(text, Loader=yaml.CSafeLoader):
        pass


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
    for name, time in seconds.items():
        common.row(name, time, time / events, time / objects)

    common.header("SBML", "libsbml, s", "`load`, s", "ratio")
    for path in data / "genome-scale" / "iAF1260.xml.gz", data / "large" / "egfr_net.xml.gz":
        bare = common.fastest(partial(libsbml.readSBMLFromString, gzip.decompress(path.read_bytes()).decode()), 3)
        ours = common.fastest(partial(steadystate.load, path), 3)
        common.row(path.name.partition(".")[0], bare, ours, ours / bare)


if __name__ == "__main__":
    main()
