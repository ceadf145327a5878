#!/usr/bin/env python3
"""Times a map with contours against gdal_contour and pyhgtmap, which make only the lines, and prints ratios.

usage: benches/contours.py DATA [PART...]

DATA holds dem/N42E001.hgt.zip. The parts are `peers` and `scale`; both run by default.
Needs Linux, Debian's gdal-bin, and pyhgtmap from pip, on the path or named by $PYHGTMAP.
Inputs are made once, in target/bench or $BENCH_DIR. They take 30 MB, and the largest map 600 MB.
"""
import os
import subprocess
import sys
import zipfile

sys.dont_write_bytecode = True
import map as bench
from map import MAPWRIGHT, WORK, measure

PYHGTMAP = os.environ.get("PYHGTMAP", "pyhgtmap")


def ours(elevation, rows, columns, *options):
    """A map of whole tiles from N42E001 north and east, with nothing else on it."""
    osm = WORK / "one-peak.osm"
    osm.write_text('<osm version="0.6"><node id="1" lat="42.5" lon="1.5"><tag k="natural" v="peak"/></node></osm>')
    return [MAPWRIGHT, "map", osm, "-o", WORK / "contours.map", "--profile", "outdoor", "--elevation", elevation,
            "--contour-step", "20", "--bbox", f"42,1,{42 + rows},{1 + columns}", "--threads", "2", *options]


def real_tile():
    with zipfile.ZipFile(bench.DATA / "dem/N42E001.hgt.zip") as archive:
        return archive.extract("N42E001.hgt", WORK)


def fine_tiles():
    """Twenty links to the real tile, resampled to 1 second."""
    folder, fine = WORK / "fine-tiles", WORK / "fine/N42E001.hgt"
    if not folder.exists():
        fine.parent.mkdir(exist_ok=True)
        half = 0.5 / 3600
        corners = [str(degrees) for degrees in (1 - half, 43 + half, 2 + half, 42 - half)]
        subprocess.run(["gdal_translate", "-q", "-of", "SRTMHGT", "-r", "cubic", "-outsize", "3601", "3601",
                        "-a_ullr", *corners, real_tile(), fine], check=True)
        folder.mkdir()
        for lat in range(42, 46):
            for lon in range(1, 6):
                os.link(fine, folder / f"N{lat}E{lon:03}.hgt")
    return folder


def peers():
    """The 3" tile N42E001 at 20 m."""
    tile = real_tile()
    own, gdal, python = measure({
        "mapwright, the whole map": (5, ours(tile, 1, 1)),
        "gdal_contour": (3, ["gdal_contour", "-q", "-a", "ele", "-i", "20", tile, WORK / "gdal-contours.shp"]),
        "pyhgtmap": (1, ["sh", "-c", 'cd "$0" && rm -f pyhgtmap_* && exec "$@"', WORK, PYHGTMAP,
                         "-s", "20", "--pbf", "--max-nodes-per-tile=0", "-o", "pyhgtmap", tile]),
    })
    print(f"  => {own.seconds / gdal.seconds:.2f} of gdal_contour's time, {own.seconds / python.seconds:.2f} of pyhgtmap's")


def scale():
    """1" tiles of mountains at 20 m, under --memory 256M."""
    folder = fine_tiles()
    five, twenty = measure({
        f"{5 * rows} tiles": (1, ours(folder, rows, 5, "--memory", "256M")) for rows in (1, 4)
    })
    print(f"  => four times the tiles take {twenty.seconds / five.seconds:.1f} times as long, "
          f"in {twenty.anonymous_mb:.0f} MB of anonymous memory")
    (WORK / "contours.map").unlink()


if __name__ == "__main__":
    bench.run_parts(__doc__, (peers, scale))
