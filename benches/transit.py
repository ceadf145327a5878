#!/usr/bin/env python3
"""Times `mapwright transit` against `unzip -t` on the same feed, and then `mapwright journey`.

usage: benches/transit.py MAPWRIGHT FEED.zip MONDAY [RUNS]

MONDAY is the date on which a week of the feed starts. The cases take turns, and the medians are printed.
"""
import json
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time

QUERIES = 100


def measure(command):
    """Wall seconds, CPU seconds and peak megabytes."""
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"failed: {' '.join(command)}")
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def search_times(mapwright, dataset, date):
    """Milliseconds after loading, for queries between random stops."""
    with open(f"{dataset}/gtfs_ids.json", encoding="utf-8") as file:
        stops = list(json.load(file)["stops"].values())
    chance = random.Random(1)
    for _ in range(QUERIES):
        origin, target = chance.sample(stops, 2)
        command = [mapwright, "journey", dataset, "--from", origin, "--to", target,
                   "--at", f"{chance.randrange(6, 20)}:00", "--date", date]
        printed = subprocess.run(command, check=True, capture_output=True, text=True).stderr
        yield float(re.search(r"in ([\d.]+) ms", printed)[1])


def main():
    if len(sys.argv) not in (4, 5):
        sys.exit(__doc__)
    mapwright, feed, monday = sys.argv[1:4]
    week = ["--split-by-dates", "--from", monday, "--days", "7"]
    datasets = {"merged": [], "week": week, "exact-week": [*week, "--exact"]}
    with tempfile.TemporaryDirectory() as scratch:
        cases = {"unzip": ["unzip", "-qt", feed]}
        for name, options in datasets.items():
            cases[name] = [mapwright, "transit", feed, "-o", f"{scratch}/{name}", *options]
        runs = {name: [] for name in cases}
        for _ in range(int(sys.argv[4]) if len(sys.argv) == 5 else 9):
            for name, command in cases.items():
                runs[name].append(measure(command))
        for name, figures in runs.items():
            wall, cpu, peak = map(statistics.median, zip(*figures))
            print(f"{name:11} {wall:.2f} s wall, {cpu:.2f} s CPU, {peak:.0f} MB")

        for name in ("merged", "exact-week"):
            times = list(search_times(mapwright, f"{scratch}/{name}", monday))
            print(f"journey on {name}: median {statistics.median(times):.1f} ms, slowest {max(times):.1f} ms")


if __name__ == "__main__":
    main()
