# yaml-language-server: $schema=../schemas/pipeline.schema.json
# Tiles for a Wahoo, and a zip file to unpack into maps/tiles/8 on the device. See docs/devices.md.
# For real data: --set osm=europe.osm.pbf --set regions=index-v1.json --set region=austria
version: 1
variables:
  osm: ../corpus/samples/harbour.osm.pbf
  regions: ../corpus/samples/harbour-regions.geojson
  region: harbour
  sea: coastline
  out: ../out/wahoo
state: ${out}/.mapwright
jobs:
  tiles:
    stages:
      - ingest:
          osm: ${osm}
      - encode:
          device: wahoo
          mapsforge: ${out}/${region}
          regions: ${regions}
          region-ids: ${region}
          sea: ${sea}
      - verify:
          min-size-ratio: 0.7
      - package:
          zip: ${out}/${region}.zip
