# yaml-language-server: $schema=../schemas/pipeline.schema.json
# One feed as two datasets: by period for an app, and with all days merged for analysis.
version: 1
variables:
  feed: ../corpus/samples/harbour-gtfs
  out: ../out/transit
state: ${out}/.mapwright
jobs:
  timetables:
    stages:
      - ingest:
          gtfs: ${feed}
      - encode:
          raptor: ${out}/app
          split-by-periods: true
          flat: true
          gen-transfers: true
      - encode:
          raptor: ${out}/all-days
      - verify:
          strict: true
          roundtrip: true
          min-trips: 5
          min-size-ratio: 0.5
