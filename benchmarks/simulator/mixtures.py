"""The mixtures of problems on which the confidence is fitted and checked."""

from typing import Any

from .settings import (
    IRREGULAR,
    KEY,
    TEXT,
    Draw,
    Random,
    between,
    mixed,
    one_of,
    several,
    sized,
)

UNRELATED_TOO = one_of(same=4, revised=1, part=1, samples=3, unrelated=3)
BARE = {"fields": [], "advice": "none", "typed": False}
UNLABELLED = BARE | {"edge_values": "none", "seeds": 0.0, "repeat": "none"}
NOTHING_SHARED = mixed((2, between(0.1, 0.8)), (2, between(0.8, 1)), (1, 1.0))
# Independent draws seldom bring together all that makes a problem treacherous. So half
# of the problems have a few ingredients fixed to that end.
TREACHEROUS: Draw = mixed(
    (50, {}),
    # Edges that only restate the places.
    (
        5,
        {"wiring": one_of(mesh=3, near=2), "rebuilt": True, "overlap": UNRELATED_TOO}
        | {"shake": sized(0.05, 1), "fields": [], "size": sized(20, 600)},
    ),
    # Symmetric sets of points.
    (
        2.5,
        {"wiring": "none", "key": "place", "fields": [], "size": sized(6, 60)}
        | {"shape": one_of(polygon=2, lattice=1, normal=1), "shake": sized(0.02, 0.3)},
    ),
    # Nodes that are wired by their type.
    (
        4,
        BARE
        | {"wiring": "types", "kin": sized(1.5, 3.5), "lost": between(0.05, 0.4)}
        | {"size": sized(20, 300), "noisy": "both", "repeat": "none"},
    ),
    # Two sides that are nearly alike.
    (2.5, BARE | {"wiring": IRREGULAR, "repeat": "mirror", "size": sized(40, 300)}),
    # Hubs with their leaves, and graphs in which all nodes are alike.
    (
        3,
        BARE
        | {"wiring": "stars", "lost": mixed((2, 0.0), (1, sized(0.01, 0.1)))}
        | {"own": sized(0.01, 0.2), "size": sized(20, 700), "repeat": "none"},
    ),
    (
        1.5,
        BARE
        | {"wiring": one_of(complete=2, ring=1), "dense_values": "none", "lost": 0.0}
        | {
            "size": sized(6, 80),
            "overlap": one_of(revised=3, part=1),
            "repeat": "none",
        },
    ),
    # Strangers that sit in the same cliques.
    (
        3,
        BARE
        | {"wiring": one_of(teams=3, groups=1), "overlap": "samples"}
        | {"size": sized(100, 2000), "lost": mixed((1, 0.0), (1, between(0, 0.3)))},
    ),
    # Graphs of very different density.
    (
        3,
        BARE
        | {"wiring": one_of(social=2, groups=1, near=1, hubs=1), "noisy": "thinned"}
        | {
            "size": sized(100, 900),
            "seeds": between(0.05, 0.3),
            "lost": between(0, 0.7),
        },
    ),
    # Counts that follow from the sizes of the nodes.
    (
        2.5,
        BARE
        | {"wiring": one_of(complete=1, rooms=1), "dense_values": "counts"}
        | {"size": sized(15, 70), "overlap": UNRELATED_TOO},
    ),
    # Records that share little but the people whom they list.
    (
        3.5,
        {"wiring": "records", "overlap": "samples", "own": NOTHING_SHARED, "fields": []}
        | {"size": sized(60, 1500), "lost": sized(0.01, 0.1), "advice": "none"},
    ),
    # Tables that share few rows, or none.
    (
        6,
        {"wiring": "none", "overlap": "samples", "own": NOTHING_SHARED, "key": TEXT}
        | {"size": sized(15, 1200), "slips": between(0, 0.6), "advice": "none"},
    ),
    # Catalogues, in which each source has its own words for everything.
    (
        6,
        {"wiring": "none", "key": one_of(product=2, title=1), "slips": 2.0}
        | {
            "depth": sized(1, 4),
            "size": sized(100, 1500),
            "kin": sized(1, 4),
            "advice": "none",
        }
        | {
            "fields": several(
                mixed((1, 0), (1, 1), (1, 2), (1, 3)),
                one_of(description=3, number=1, category=1),
            )
        }
        | {"overlap": one_of(same=2, part=2, samples=3), "own": between(0, 0.5)},
    ),
    # Short lists of values that are equal or not.
    (
        3,
        {"wiring": "none", "key": one_of(flat=2, identifier=1, time=2), "fields": []}
        | {"slips": between(0, 0.1), "duplicates": 0.0},
    ),
    # Nearly clean graphs that are large enough to hide a small fault.
    (
        2.5,
        BARE
        | {"wiring": IRREGULAR, "size": sized(200, 1500), "lost": sized(0.005, 0.1)},
    ),
)


def _large_at_times(rng: Random) -> dict[str, Any]:
    return TREACHEROUS(rng) or (
        {"size": sized(2_000, 7_000)} if rng.random() < 0.02 else {}
    )


TABLE = {"wiring": "none", "advice": "none"}
SOLVABLE = BARE | {
    "wiring": one_of(random=1, hubs=3, social=4, teams=2, groups=1, copying=1)
}
SOLVABLE |= {
    "repeat": one_of(none=5, twins=1),
    "seeds": mixed((1, 0.0), (1, sized(0.02, 0.3))),
}
DETAIL = one_of(address=3, year=2, category=2, echo=1, number=1)
# What holds for a whole problem is learned only from many problems. These take little
# time each, since they are small, or tables, or can be solved.
QUICK: Draw = mixed(
    (24, {"size": sized(6, 70)}),
    (10, TABLE | {"size": sized(8, 700), "key": KEY}),
    # Tables that share few rows, or none.
    (
        12,
        TABLE
        | {"overlap": "samples", "own": NOTHING_SHARED, "key": TEXT}
        | {
            "size": sized(15, 800),
            "slips": between(0, 0.7),
            "duplicates": mixed((3, 0.0), (1, sized(0.01, 0.1))),
        },
    ),
    # Households, of which each list has one member or two.
    (
        7,
        TABLE
        | {
            "key": "person",
            "kin": sized(2, 5),
            "one_of_each": True,
            "size": sized(60, 700),
        }
        | {"fields": several(mixed((1, 1), (2, 2), (1, 3)), DETAIL), "duplicates": 0.0}
        | {
            "slips": mixed((1, 0.0), (1, between(0, 0.3))),
            "overlap": one_of(same=3, samples=1),
        },
    ),
    # Tables in which no column tells all the rows apart.
    (
        2,
        TABLE
        | {
            "key": "category",
            "fields": several(mixed((1, 1), (1, 2)), one_of(category=2, year=1)),
        }
        | {"size": sized(30, 400), "overlap": "samples", "own": NOTHING_SHARED},
    ),
    # Irregular graphs that are noisy, or that share a part of their nodes.
    (
        15,
        SOLVABLE
        | {"size": sized(80, 700), "overlap": one_of(same=4, revised=1)}
        | {"lost": between(0.1, 0.42), "noisy": one_of(both=3, first=1, second=1)},
    ),
    (
        8,
        SOLVABLE
        | {"size": sized(80, 600), "overlap": "samples", "own": between(0.1, 0.55)}
        | {"lost": mixed((1, 0.0), (1, between(0, 0.3)))},
    ),
    # Faint edges beside a prior or an attribute.
    (
        8,
        {"wiring": IRREGULAR, "size": sized(60, 600), "lost": between(0.2, 0.7)}
        | {
            "advice": one_of(shortlist=3, none=2),
            "fields": several(mixed((1, 1)), one_of(category=2, tags=1, person=1)),
        },
    ),
    # Tiny strangers, of which one often lies in the other by chance.
    (
        4,
        UNLABELLED
        | {"size": sized(6, 14), "overlap": "unrelated", "wiring": IRREGULAR},
    ),
    # Nodes that are wired by their type, hubs with their leaves, and shaken meshes.
    (
        3,
        BARE
        | {"wiring": "types", "kin": between(1.6, 3.2), "lost": between(0.1, 0.3)}
        | {
            "size": sized(30, 100),
            "noisy": "both",
            "repeat": "none",
            "overlap": "same",
            "edge_values": "none",
        },
    ),
    (
        4,
        BARE
        | {
            "wiring": "stars",
            "lost": 0.0,
            "overlap": one_of(samples=4, revised=1, unrelated=1),
        }
        | {
            "own": sized(0.01, 0.1),
            "size": sized(30, 600),
            "repeat": "none",
            "edge_values": "none",
        },
    ),
    (
        5,
        {"wiring": one_of(mesh=3, near=1), "rebuilt": True, "shake": between(0.1, 0.6)}
        | {
            "fields": [],
            "size": sized(40, 400),
            "overlap": "same",
            "advice": "none",
            "turned": False,
        },
    ),
    (
        2,
        BARE
        | {"wiring": one_of(complete=1, ring=1), "dense_values": "none", "lost": 0.0}
        | {
            "size": sized(5, 60),
            "overlap": "revised",
            "repeat": "none",
            "edge_values": "none",
        },
    ),
)

TIDY = TABLE | {"duplicates": 0.0, "one_of_each": False, "repeat": "none", "seeds": 0.0}
COLUMN = one_of(person=3, title=1, year=2, category=2, address=1, description=1)
# What users bring most often, lest the treacherous problems make all others look so.
ORDINARY: Draw = mixed(
    # Tables in which most values are equal, and the others have a slip or two.
    (
        8,
        TIDY
        | {"key": one_of(title=3, person=1, product=1), "size": sized(100, 900)}
        | {
            "fields": several(mixed((1, 1), (2, 2), (2, 3)), COLUMN),
            "slips": between(0.1, 0.6),
        }
        | {
            "overlap": one_of(same=1, part=1, samples=4),
            "own": mixed((2, sized(0.02, 0.4)), (1, between(0.8, 1))),
        },
    ),
    # Catalogues, of which one may be much longer.
    (
        5,
        TIDY
        | {
            "key": "product",
            "slips": 2.0,
            "depth": sized(0.5, 2.5),
            "size": sized(200, 1000),
        }
        | {
            "fields": several(
                mixed((1, 0), (1, 2), (1, 3)),
                one_of(description=2, number=1, category=1),
            )
        }
        | {
            "overlap": one_of(part=3, samples=1),
            "own": between(0, 0.3),
            "kin": sized(1.5, 4),
        },
    ),
    # Records with the people whom they list.
    (
        2,
        {
            "wiring": "records",
            "overlap": "samples",
            "own": between(0.75, 1),
            "fields": [],
        }
        | {
            "size": sized(200, 1000),
            "lost": 0.0,
            "advice": "none",
            "seeds": 0.0,
            "edge_values": "none",
        }
        | {"slips": between(0, 0.3), "duplicates": 0.0, "directed": False},
    ),
    # Networks of switches and hosts.
    (
        2,
        BARE
        | {
            "wiring": "stars",
            "lost": 0.0,
            "overlap": "samples",
            "own": sized(0.01, 0.06),
        }
        | {
            "size": sized(100, 600),
            "repeat": "none",
            "edge_values": "none",
            "seeds": 0.0,
        },
    ),
)

# Sources that share little and have few slips, so that a missing partner is plain;
# and the opposite: networks that share all their nodes and only half of their edges.
EXTREME: Draw = mixed(
    (
        4,
        TIDY
        | {
            "key": one_of(title=3, person=2),
            "size": sized(150, 900),
            "depth": sized(0.1, 0.5),
        }
        | {
            "fields": several(mixed((1, 0), (1, 1), (2, 2), (2, 3)), COLUMN),
            "slips": between(0, 0.35),
        }
        | {"overlap": "samples", "own": mixed((3, between(0.65, 1)), (1, 1.0))},
    ),
    (
        1,
        SOLVABLE
        | {
            "wiring": one_of(social=3, hubs=1),
            "size": sized(300, 900),
            "overlap": "same",
        }
        | {
            "lost": between(0.25, 0.45),
            "unevenness": between(0.6, 1.3),
            "noisy": "both",
        }
        | {"added": between(0, 0.6), "edge_values": "none", "directed": False},
    ),
)

# Graphs that repeat themselves, and are too large for the search to meet every rival.
LARGE = UNLABELLED | {"overlap": "same", "lost": sized(0.005, 0.1), "rebuilt": False}
LARGE |= {"size": sized(300, 3_000), "directed": False, "noisy": "both"}
REPEATING: Draw = mixed(
    (3, LARGE | {"wiring": one_of(lattice=5, ring=1, tree=2, roads=2)}),
    (1, LARGE | {"wiring": "hubs", "repeat": "modules"}),
)

# Each draws the ingredients to fix, and has so many problems in the fit.
MIXTURES: list[tuple[Draw, int]] = [
    (_large_at_times, 3_000),
    (QUICK, 6_000),
    (ORDINARY, 1_200),
    (EXTREME, 1_000),
    (REPEATING, 200),
]
