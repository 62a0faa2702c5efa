"""The size of each genome-scale network beside Table 1 of Ahookhosh, Fleming and Vuong."""

import common

import steadystate

# Species, reactions and rank.
PUBLISHED = {
    "Ecoli_core": (72, 73, 61), "iAF692": (462, 493, 430), "iAF1260": (1520, 1931, 1456),
    "iBsu1103": (993, 1167, 956), "iCB925": (415, 558, 386), "iIT341": (424, 428, 392), "iJN678": (641, 669, 589),
    "iJN746": (727, 795, 700), "iJO1366": (1654, 2102, 1582), "iJP815": (524, 595, 501), "iJR904": (597, 757, 564),
    "iMB745": (525, 598, 490), "iNJ661": (651, 764, 604), "iRsp1095": (966, 1042, 921), "iSB619": (462, 508, 435),
    "iTH366": (583, 606, 529), "iYL1228": (1350, 1695, 1280), "T_Maritima": (434, 470, 414),
}  # fmt: skip


def main() -> None:
    common.header("network", "species × reactions, rank", "in the paper", "conserves mass")
    for name, path in common.networks(common.parser(__doc__).parse_args().data).items():
        found = steadystate.inspect(path)
        sizes = (found.species, found.reactions, found.rank), PUBLISHED.get(name, "???")
        common.row(name, *("{} × {}, {}".format(*size) for size in sizes), "yes" if found.conserves_mass else "no")


if __name__ == "__main__":
    main()
