version: 1
extends: classic
default-zoom: 15
sea: coastline
generalise: false
tag-values: true
pois:
  - { key: height, value: "%f", renderable: false }
ways:
  - { key: surface, value: "*", except: [asphalt], renderable: false }
  - { key: highway, value: path, aliases: [footway], zoom: 11, overrides: [building=yes] }
  - { key: leisure, values: [park, garden], force-polygon-line: true, label-position: true }
relations:
  - { match: { type: route, route: [hiking, foot] }, as: route, pass: { network: network } }
