# yaml-language-server: $schema=../schemas/profile.schema.json
# What the firmware of an iGPSPORT draws: lines and areas, and no points. A kind of road that it does not know is
# stored as the nearest that it does. It draws only so many ways in a view, so this is kept short.
version: 1
sea: none
generalise: false
house-numbers: false
close-cut-areas: true

ways:
  # Main roads
  - { key: highway, value: trunk, aliases: [motorway], zoom: 13 }
  - { key: highway, value: trunk_link, aliases: [motorway_link], zoom: 13 }
  - { key: highway, values: [primary, primary_link, secondary, secondary_link, tertiary, tertiary_link], zoom: 13 }

  # Streets and paths
  - { key: highway, values: [unclassified, residential, living_street], zoom: 14 }
  - { key: highway, value: road, aliases: [construction, bus_guideway, raceway], zoom: 14 }
  - { key: highway, value: service, aliases: [services], zoom: 14 }
  - { key: highway, value: track, aliases: [byway], zoom: 14 }
  - { key: highway, value: cycleway, aliases: [path, footway, bridleway], zoom: 14 }
  - { key: highway, value: pedestrian, aliases: [steps], zoom: 14 }

  # Water
  - { key: natural, value: coastline, zoom: 13, force-polygon-line: true }
  - { key: natural, value: water, zoom: 13 }
  - { key: waterway, values: [river, canal, stream, drain, dam], zoom: 14 }

  # The only green that it has
  - { key: landuse, value: grass, aliases: [forest], zoom: 14 }
