# yaml-language-server: $schema=../schemas/pipeline.schema.json
# Checks files from strangers, in any supported format: mapwright run screen.yaml --set 'files=/srv/uploads/*'
version: 1
variables:
  files: ../corpus/samples/*.pbf
  out: ../out
state: ${out}/.mapwright
jobs:
  screen:
    stages:
      - verify:
          files: ${files}
          max-tile-size: 2M
