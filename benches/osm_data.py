#!/usr/bin/env python3
"""Times the Osmosis tasks that write OSM data against osmium, and what a week's changes add to a map.

usage: benches/osm_data.py DATA [PART...]

DATA holds osm/liechtenstein-2021.osm.pbf, changes/liechtenstein-2021-10-21_to_28.osc.gz, wahoo-tile/sea.osm and
tag-mappings/official-0.28.xml. It needs what benches/map.py does, and shares its inputs.
"""
import collections
import re
import subprocess
import sys

sys.dont_write_bytecode = True
import map as bench

WORK = bench.WORK


def osmosis(*words):
    return [bench.MAPWRIGHT, "osmosis", *words]


def listing(path):
    """One line for each object."""
    return subprocess.Popen(["osmium", "cat", "-f", "opl", path], stdout=subprocess.PIPE, text=True).stdout


def text_by_kind(path):
    sizes = collections.Counter()
    for line in listing(path):
        sizes[line[0]] += len(line)
    return sizes


def week_of(copies):
    """Changes as much text of each kind of object, for each copy, as one real week did, spread over all blocks."""
    path = WORK / f"week-{copies}.osc.gz"
    if path.exists():
        return path
    whole = text_by_kind(bench.DATA / "osm/liechtenstein-2021.osm.pbf")
    week = text_by_kind(bench.DATA / "changes/liechtenstein-2021-10-21_to_28.osc.gz")
    due = collections.Counter()
    with open(WORK / "week.opl", "w") as out:
        for line in listing(bench.mosaic(copies)):
            kind = line[0]
            due[kind] += len(line) * week[kind] / whole[kind]
            if due[kind] > 0:
                due[kind] -= len(line)
                out.write(re.sub(r" v(\d+) dV c\d+ t\S*", r" v1\1 dV c1 t2021-11-01T00:00:00Z", line, count=1))
    subprocess.run(["osmium", "cat", WORK / "week.opl", "-o", path], check=True)
    return path


def merge():
    """Merging and writing PBF: with a small file, and with a copy of itself, so that every object is compared."""
    source = bench.mosaic(16)
    for name, other in ("sea.osm", bench.DATA / "wahoo-tile/sea.osm"), ("itself", source):
        print(f" with {name}")
        us, peer = bench.measure({
            "mapwright": (3, osmosis("--rb", source, "--rx", other, "--m", "--wb", WORK / "ours.pbf")),
            "osmium merge": (3, ["osmium", "merge", "-O", source, other, "-o", WORK / "osmium.pbf"]),
        })
        sizes = [(WORK / name).stat().st_size for name in ("ours.pbf", "osmium.pbf")]
        print(f"  => {us.seconds / peer.seconds:.2f} of osmium's time, for {sizes[0] / sizes[1]:.2f} of its size")


def memory():
    """Ten times the data with memory=256M."""
    source, output = bench.mosaic(160), ["--wb", WORK / "ours.pbf", "memory=256M"]
    bench.measure({
        "merge": (1, osmosis("--rb", source, "--rx", bench.DATA / "wahoo-tile/sea.osm", "--s", "--m", *output)),
        "roads and their nodes": (1, osmosis("--rb", source, "--tf", "accept-ways", "highway=*", "--un", *output)),
    })


def changes():
    """What a week's changes add to a map build."""
    source = bench.mosaic(16)
    plain, changed = bench.measure({
        "extract": (9, bench.ours(source, "ours.map")),
        "extract and changes": (9, bench.ours(source, "ours.map", week_of(16))),
    })
    print(f"  => {changed.seconds / plain.seconds - 1:+.0%}")


if __name__ == "__main__":
    bench.run_parts(__doc__, (merge, memory, changes))
