# yaml-language-server: $schema=../schemas/pipeline.schema.json
# A publisher's weekly build: two styles of each region, and a last look at all that is published.
version: 1
variables:
  data: ../corpus/samples
  out: ../out/regions
state: ${out}/.mapwright
defaults:
  mapsforge:
    comment: Map data (c) the makers of the input
    preferred-languages: [en, de]
  verify:
    min-size-ratio: 0.7
    max-tile-size: 2M
jobs:
  maps:
    matrix:
      region: [harbour]
      style: [default, outdoor]
    stages:
      - ingest:
          osm: ${data}/${region}.osm.pbf
      - encode:
          mapsforge: ${out}/${region}-${style}.map
          profile: ${style}
      - verify:
          min-ways: 50
  bike-computers:
    stages:
      - ingest:
          osm: ${data}/harbour.osm.pbf
      - encode:
          mapsforge: ${out}/harbour-west.map
          bbox: [54.489, 10.47, 54.513, 10.5]
          zoom-interval-conf: [10, 0, 17]
      - encode:
          mapsforge: ${out}/harbour-east.map
          bbox: [54.489, 10.5, 54.513, 10.53]
          zoom-interval-conf: [10, 0, 17]
  audit:
    needs: [maps, bike-computers]
    stages:
      - verify:
          files: ${out}/*.map
          strict: true
          roundtrip: true
