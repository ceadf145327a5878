# yaml-language-server: $schema=../schemas/pipeline.schema.json
# The regions of one country for an iGPSPORT, with their MD5 list, and a zip file of both. See docs/devices.md.
# For real data: --set osm=us.osm.pbf --set regions=index-v1.json --set 'ids=us/*' --set country=US
version: 1
variables:
  osm: ../corpus/samples/harbour.osm.pbf
  regions: ../corpus/samples/harbour-regions.geojson
  ids: harbour/*
  country: DE
  out: ../out/igpsport
state: ${out}/.mapwright
jobs:
  maps:
    stages:
      - ingest:
          osm: ${osm}
      - encode:
          device: igpsport
          country: ${country}
          mapsforge: ${out}/${country}
          regions: ${regions}
          region-ids: ${ids}
      - verify:
          min-size-ratio: 0.7
      - package:
          zip: ${out}/${country}.zip
