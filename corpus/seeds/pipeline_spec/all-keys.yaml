version: 1
variables: { out: o }
state: s
defaults:
  encode: { tag-values: true }
  raptor: { flat: yes }
  verify: { min-size-ratio: 0.7 }
jobs:
  a:
    matrix: { r: [x, "y z"], n: [1, 2] }
    stages:
      - ingest: { osm: ["${r}", b] }
      - encode: { mapsforge: "${out}/${r}${n}.map", bbox: [1, 2, 3, 4], sea: none, memory: 1G, profile: outdoor }
      - &check { verify: { strict: true, max-tile-size: 2M } }
  b:
    needs: a/x
    stages: [{ ingest: { gtfs: f } }, { encode: { raptor: d, date: 2027-03-01 } }, { verify: }]
  c:
    needs: [b]
    stages: [{ verify: { files: ["o/*.map"], min-pois: 1 } }]
