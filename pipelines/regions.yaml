# yaml-language-server: $schema=../schemas/pipeline.schema.json
# A publisher's weekly build: two styles of each region and a grid, all from one read of the input.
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
      style: [default, outdoor]
    stages:
      - ingest:
          osm: ${data}/harbour.osm.pbf
      - encode:
          regions: ${data}/harbour-regions.geojson
          mapsforge: ${out}/${style}/{id}.map
          profile: ${style}
      - verify:
          min-ways: 10
  bike-computers:
    stages:
      - ingest:
          osm: ${data}/harbour.osm.pbf
      - encode:
          grid: 12
          mapsforge: ${out}/tiles/{x}/{y}.map
          zoom-interval-conf: [12, 0, 17]
  audit:
    needs: [maps, bike-computers]
    stages:
      - verify:
          files: ${out}/**/*.map
          strict: true
          roundtrip: true
