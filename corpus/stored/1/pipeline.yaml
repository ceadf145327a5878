version: 1
variables: { out: out, samples: ../../samples }
state: ${out}/state
defaults:
  verify: { strict: true, roundtrip: true }
jobs:
  maps:
    matrix: { region: [harbour] }
    stages:
      - ingest: { osm: "${samples}/${region}.osm.pbf" }
      - encode: { mapsforge: "${out}/${region}.map", profile: profile.yaml, preferred-languages: [en, de] }
      - verify: { min-pois: 1, min-ways: 1, max-tile-size: 2M, max-skipped: 0, min-size-ratio: 0.7 }
  transit:
    stages:
      - ingest: { gtfs: "${samples}/harbour-gtfs" }
      - encode: { raptor: "${out}/timetable", profile: periods.yaml }
      - verify: { min-trips: 29 }
  audit:
    needs: [maps]
    stages:
      - verify: { files: "${out}/*.map" }
