#!/usr/bin/env python3
"""Times map building against the official writer and osmium, side by side, and prints ratios.

usage: benches/map.py DATA [PART...]

DATA holds osm/liechtenstein-2021.osm.pbf, osm/andorra-2025.osm.pbf, osm/faroe-islands-2017.osm.pbf and
tag-mappings/official-0.28.xml. The parts are listed at the end of this file; all but `country` run by default.
Needs Linux and `tools/reference install` and osmconvert; `cold` needs root. Inputs are made once, in target/bench or $BENCH_DIR.
"""
import contextlib
import ctypes
import dataclasses
import json
import math
import os
import pathlib
import re
import resource
import shutil
import statistics
import subprocess
import sys
import threading
import time

ROOT = pathlib.Path(__file__).resolve().parent.parent
WORK = pathlib.Path(os.environ.get("BENCH_DIR", ROOT / "target/bench"))
MAPWRIGHT = os.environ.get("MAPWRIGHT", ROOT / "target/release/mapwright")
REFERENCE = ROOT / "tools/reference"


@dataclasses.dataclass
class Run:
    seconds: float
    cpu: float
    peak_mb: float
    anonymous_mb: float
    read_mb: float
    log: str


def sample_memory(pid, peaks, ended):
    """Seldom, because with every core busy each look takes time from the command."""
    while not ended.wait(0.04):
        with contextlib.suppress(OSError):
            for name, kilobytes in re.findall(r"(VmHWM|RssAnon):\s*(\d+)", pathlib.Path(f"/proc/{pid}/status").read_text()):
                peaks[name] = max(peaks[name], int(kilobytes) * 1024e-6)


def evict(pid, ended):
    """Drops the pages of the command's temporary files from the cache, four times a second, until it has ended."""
    process_madvise, page_out = 440, 21
    handle = os.pidfd_open(pid)
    while not ended.wait(0.25):
        with contextlib.suppress(OSError):
            for start, end in re.findall(r"^(\w+)-(\w+) .*\(deleted\)$", pathlib.Path(f"/proc/{pid}/maps").read_text(), re.M):
                with contextlib.suppress(OSError), open(f"/proc/{pid}/map_files/{start}-{end}") as file:
                    # The system keeps pages that are dirty or mapped, so both come first.
                    os.fdatasync(file.fileno())
                    span = (ctypes.c_size_t * 2)(int(start, 16), int(end, 16) - int(start, 16))
                    ctypes.CDLL(None).syscall(process_madvise, handle, span, 1, page_out, 0)
                    os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    os.close(handle)


def once(command, is_cold=False):
    with open(WORK / "log", "w+") as log:
        started = time.perf_counter()
        child = subprocess.Popen(command, stdout=log, stderr=log, env={**os.environ, "SOURCE_DATE_EPOCH": "1767225600"})
        peaks, ended = {"VmHWM": 0, "RssAnon": 0}, threading.Event()
        sampler = threading.Thread(target=sample_memory, args=(child.pid, peaks, ended))
        sampler.start()
        if is_cold:
            threading.Thread(target=evict, args=(child.pid, ended)).start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        ended.set()
        sampler.join()
        log.seek(0)
        if status:
            sys.exit(f"{command} failed:\n{log.read()}")
        return Run(seconds, usage.ru_utime + usage.ru_stime, *peaks.values(), usage.ru_inblock * 512e-6, log.read())


def measure(contestants):
    """Takes {label: (rounds, command, is_cold?)}. The commands take turns, so that drift in the machine hits all alike."""
    runs = {label: [] for label in contestants}
    for turn in range(max(rounds for rounds, *_ in contestants.values())):
        for label, (rounds, *command) in contestants.items():
            if turn < rounds:
                runs[label].append(once(*command))
    medians = []
    for label, taken in runs.items():
        middle = statistics.median_low(run.seconds for run in taken)
        run = next(run for run in taken if run.seconds == middle)
        stages = re.search(r"Took .* s (\(.*)", run.log)
        print(f"  {label:32} {run.seconds:7.2f} s  CPU {run.cpu:7.2f} s  peak {run.peak_mb:6.0f} MB  "
              f"anonymous {run.anonymous_mb:6.0f} MB  {stages[1] if stages else ''}", flush=True)
        medians.append(run)
    return medians


def mosaic(copies, extract="liechtenstein-2021"):
    path = WORK / f"mosaic-{copies}-{extract}.osm.pbf"
    if not path.exists():
        partial = WORK / "partial.osm.pbf"
        partial.unlink(missing_ok=True)
        subprocess.run([ROOT / "tools/mosaic", DATA / f"osm/{extract}.osm.pbf", str(copies), partial], check=True)
        partial.rename(path)
    return path


def coastal_mosaic():
    return mosaic(16, "faroe-islands-2017")


def through_osmconvert(source):
    path = WORK / f"osmconvert-{source.name}"
    if not path.exists():
        subprocess.run(["osmconvert", source, "--drop-version", f"-o={WORK}/partial.osm.pbf"], check=True)
        (WORK / "partial.osm.pbf").rename(path)
    return path


def same_bytes(*names):
    return "the same" if len({(WORK / name).read_bytes() for name in names}) == 1 else "OTHER"


def ours(source, output, *options, mapped=True):
    mapping = ["--tag-conf-file", DATA / "tag-mappings/official-0.28.xml"] if mapped else []
    return [MAPWRIGHT, "map", source, "-o", WORK / output, "--threads", "2", *mapping, *options]


def official(source, output):
    return [REFERENCE, "write", source, WORK / output, "threads=2", f"tag-conf-file={DATA}/tag-mappings/official-0.28.xml"]


def low_zoom_bytes(name):
    info = json.loads(subprocess.run([MAPWRIGHT, "info", "--json", WORK / name], check=True, capture_output=True).stdout)
    return sum(sub_file["bytes"] for sub_file in info["sub_files"][:2])


def peers():
    """Against the official writer, and against osmium only reading the file."""
    for source in mosaic(16), coastal_mosaic(), DATA / "osm/andorra-2025.osm.pbf":
        print(f" {source.name}")
        us, reader, writer = measure({
            "mapwright": (9, ours(source, "ours.map")),
            "osmium fileinfo -e": (9, ["osmium", "fileinfo", "-e", source]),
            "official writer": (int(os.environ.get("OFFICIAL_ROUNDS", 3)), official(source, "official.map")),
        })
        print(f"  => {writer.seconds / us.seconds:.1f} times as fast as the official writer; "
              f"{us.seconds / reader.seconds:.2f} times osmium's read")
        once(ours(source, "default.map", "--sea", "none", mapped=False))
        print(f"  => low-zoom sub-files under the default profile: "
              f"{low_zoom_bytes('default.map') / low_zoom_bytes('official.map'):.3f} of the official size")


def scale():
    """Ten times the input, and the same in little memory."""
    small, large, tight, _ = measure({
        "mosaic-16": (3, ours(mosaic(16), "ours.map")),
        "mosaic-160": (3, ours(mosaic(160), "160.map")),
        "mosaic-160 --memory 256M": (3, ours(mosaic(160), "160-tight.map", "--memory", "256M")),
        "osmium fileinfo -e": (1, ["osmium", "fileinfo", "-e", mosaic(160)]),
    })
    print(f"  => ten times the input takes {large.seconds / small.seconds:.1f} times as long; in 256M, "
          f"{tight.seconds / large.seconds:.2f} times as long again, with {same_bytes('160.map', '160-tight.map')} bytes")


def osmconvert():
    """Blocks of 31 MB, in ample and in little memory."""
    small, large = through_osmconvert(mosaic(16)), through_osmconvert(mosaic(160))
    us, reader, *_ = measure({
        "mosaic-16": (5, ours(small, "ours.map")),
        "osmium fileinfo -e": (5, ["osmium", "fileinfo", "-e", small]),
        "mosaic-16 --memory 64M": (1, ours(small, "ours.map", "--memory", "64M")),
        "mosaic-160 --memory 256M": (1, ours(large, "160-converted.map", "--memory", "256M")),
        "validate": (1, [MAPWRIGHT, "validate", "--strict", WORK / "160-converted.map"]),
    })
    verdict = once([REFERENCE, "check", WORK / "160-converted.map"]).log.splitlines()[-1]
    print(f"  => {us.seconds / reader.seconds:.2f} times osmium's read; {json.loads(verdict)['complaints']} complaints")


def threads():
    """Two threads against one."""
    one, two = measure({f"--threads {count}": (7, ours(mosaic(16), "ours.map", "--threads", count)) for count in "12"})
    print(f"  => {one.seconds / two.seconds:.2f} times as fast; one core is idle for {2 - two.cpu / two.seconds:.1%} of the time")


def cold():
    """Temporary files that do not stay in the page cache."""
    command = ours(mosaic(160), "160-tight.map", "--memory", "256M")
    warm, evicted = measure({"cached": (3, command), "evicted": (3, command, True)})
    print(f"  => {evicted.seconds / warm.seconds:.2f} times as long, with {evicted.read_mb:.0f} MB read from disk")


def chequers(source, columns, rows):
    """Regions that cover the box of an input, as a GeoJSON file."""
    box = subprocess.run(["osmium", "fileinfo", "-g", "header.boxes", source], check=True, capture_output=True, text=True)
    west, south, east, north = map(float, re.findall(r"-?[\d.]+", box.stdout))
    features = []
    for column, row in ((column, row) for column in range(columns) for row in range(rows)):
        steps = (0, 0), (1, 0), (1, 1), (0, 1), (0, 0)
        ring = [[west + (east - west) * (column + x) / columns, south + (north - south) * (row + y) / rows] for x, y in steps]
        geometry = {"type": "Polygon", "coordinates": [ring]}
        features.append({"type": "Feature", "properties": {"id": f"{column}-{row}"}, "geometry": geometry})
    path = WORK / f"regions-{len(features)}.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def regions():
    """Many maps from one read against one map of the whole, with at most 256 open files."""
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
    for source, grid, rounds, options in (mosaic(160), (40, 25), 3, ["--memory", "256M"]), (mosaic(16), (4, 4), 7, []):
        shutil.rmtree(WORK / "regions", ignore_errors=True)
        polygons = chequers(source, *grid)
        whole, many = measure({
            "one map": (rounds, ours(source, "ours.map", *options)),
            f"{math.prod(grid)} regions": (rounds, ours(source, "regions/{id}.map", "--regions", polygons, *options)),
        })
        print(f"  => {many.seconds / whole.seconds:.2f} times as long")
    for feature in json.loads(polygons.read_text())["features"]:
        (WORK / "polygon.geojson").write_text(json.dumps(feature))
        once(ours(source, "alone.map", "--clip-polygon", WORK / "polygon.geojson"))
        if same_bytes("alone.map", f"regions/{feature['properties']['id']}.map") == "OTHER":
            sys.exit(f"{feature['properties']} has other bytes when it is built alone")
    print("  => each has the same bytes as when it is built alone")


def validate():
    """Our full validation against the official reader's pass over every tile."""
    once(ours(mosaic(160), "160.map"))
    us, reader = measure({
        "mapwright validate": (3, [MAPWRIGHT, "validate", WORK / "160.map"]),
        "official reader": (1, [REFERENCE, "check", WORK / "160.map"]),
    })
    print(f"  => {reader.seconds / us.seconds:.1f} times as fast")


def lake(points):
    """A ragged lake of this many points with 5,000 islands, over more than 10,000 tiles."""
    path = WORK / f"lake-{points}.osm.pbf"
    if path.exists():
        return path

    def ring(lat, lon, radius, count):
        for step in range(count):
            angle = 2 * math.pi * step / count
            reach = radius * (1 + 0.03 * math.sin(41 * angle) + 0.004 * math.sin(997 * angle) + 0.0005 * math.sin(9973 * angle))
            yield lat + reach * math.sin(angle), lon + reach * math.cos(angle)

    rings = [ring(0, 10, 1.26, points * 4 // 5)]
    rings += [ring((n // 71 - 35) * 0.022, 10 + (n % 71 - 35) * 0.022, 0.007, points // 25_000) for n in range(5000)]
    nodes, ways = [], []
    for number, outline in enumerate(rings, 1):
        first = len(nodes) + 1
        nodes += [f"n{first + n} x{lon:.7f} y{lat:.7f}" for n, (lat, lon) in enumerate(outline)]
        ways.append(f"w{number} N" + ",".join(f"n{n}" for n in [*range(first, len(nodes) + 1), first]))
    members = ",".join(f"w{n}@{'inner' if n > 1 else 'outer'}" for n in range(1, len(rings) + 1))
    text = "\n".join([*nodes, *ways, f"r1 Ttype=multipolygon,natural=water M{members}", ""])
    subprocess.run(["osmium", "cat", "-F", "opl", "-o", path], input=text.encode(), check=True)
    return path


def polygon():
    """One huge polygon."""
    small, large = measure({f"{points:,} points": (3, ours(lake(points), "lake.map")) for points in (200_000, 2_000_000)})
    print(f"  => ten times the points take {large.seconds / small.seconds:.1f} times as long; {re.search(r'[0-9,]+ tiles', small.log)[0]}")


def sea():
    """What deriving the sea from the coastline adds."""
    source = coastal_mosaic()
    dry, wet = measure({f"--sea {how}": (9, ours(source, "ours.map", "--sea", how, mapped=False)) for how in ("none", "coastline")})
    print(f"  => {wet.seconds / dry.seconds - 1:+.0%}")


def country():
    """4 GB of input in 2 GB of memory. Needs 20 GB of disk."""
    measure({
        "mosaic-1600 --memory 2G": (1, ours(mosaic(1600), "1600.map", "--memory", "2G", "--oversized-tiles", "thin")),
        "mapwright validate": (1, [MAPWRIGHT, "validate", WORK / "1600.map"]),
        "official reader": (1, [REFERENCE, "check", WORK / "1600.map"]),
    })


def run_parts(usage, parts, on_request=()):
    """Runs the parts that the command line names, or else all but those that run only on request."""
    global DATA
    by_name = {part.__name__: part for part in (*parts, *on_request)}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(by_name):
        sys.exit(usage)
    DATA = pathlib.Path(sys.argv[1]).resolve()
    WORK.mkdir(parents=True, exist_ok=True)
    if "MAPWRIGHT" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    for part in [by_name[name] for name in sys.argv[2:]] or parts:
        print(f"{part.__name__}: {part.__doc__}")
        part()


if __name__ == "__main__":
    run_parts(__doc__, (peers, osmconvert, threads, regions, scale, cold, validate, polygon, sea), [country])
