# yaml-language-server: $schema=../schemas/profile.schema.json
# What the themes of a Wahoo ELEMNT, BOLT or ROAM draw. It keeps what the project wahooMapsCreator keeps.
# List nothing that the device's theme lacks: an unknown kind of highway has blanked the map of a ROAM.
version: 1
sea: coastline
generalise: false
house-numbers: stored
close-cut-areas: true

pois:
  - { key: place, value: city, zoom: 6 }
  - { key: place, value: town, zoom: 8 }
  - { key: place, values: [suburb, hamlet, locality, island], zoom: 10 }
  - { key: place, value: village, zoom: 11 }
  - { key: amenity, value: shelter, zoom: 10 }
  - { key: tourism, value: alpine_hut, zoom: 10 }

# Where a rider stops
both:
  - { key: railway, values: [station, stop], zoom: 13 }
  - { key: amenity, values: [cafe, drinking_water, fuel], zoom: 14 }
  - { key: shop, values: [bakery, bicycle], zoom: 14 }

ways:
  # Roads, paths and rails
  - { key: highway, value: motorway, zoom: 6 }
  - { key: highway, values: [trunk, primary], zoom: 8 }
  - { key: highway, values: [motorway_link, trunk_link, primary_link], zoom: 10 }
  - { key: highway, values: [secondary, secondary_link, tertiary, tertiary_link], zoom: 10 }
  - { key: highway, values: [unclassified, residential, living_street, service, road, construction], zoom: 10 }
  - { key: highway, values: [cycleway, track, path, bridleway, footway, pedestrian, steps], zoom: 10 }
  - { key: railway, value: rail, zoom: 10 }
  - { key: railway, value: tram, zoom: 12 }

  # What they are like. The themes know these values only under names of their own.
  - { key: surface, value: bic_paved, aliases: [asphalt, concrete, paved], renderable: false }
  - { key: surface, value: bic_unpaved, aliases: [dirt, earth, gravel, ground, mud, pebblestone, raw, rock], renderable: false }
  - { key: bicycle, value: bic_designated, aliases: [designated, official], renderable: false }
  - { key: bicycle, value: bic_yes, aliases: [allowed, public, "yes"], renderable: false }
  - { key: foot, value: ft_designated, aliases: [designated, official], renderable: false }
  - { key: foot, value: ft_yes, aliases: [allowed, public, "yes"], renderable: false }
  - { key: tracktype, values: [grade1, grade2, grade3, grade4, grade5], renderable: false }
  - { key: access, values: [private, destination], renderable: false }
  - { key: bridge, value: "yes", renderable: false }
  - { key: tunnel, values: ["yes", "no"], renderable: false }

  # On a lower layer, the forest above a tunnel would hide it.
  - { key: tunnel, value: "yes", when: { highway: "*" }, layer: 0, store: false }
  - { key: tunnel, value: "yes", when: { railway: "*" }, layer: 0, store: false }

  # Water and ground
  - { key: natural, values: [sea, nosea], zoom: 3 }
  - { key: natural, values: [water, wetland, scrub], zoom: 8 }
  - { key: natural, value: wood, zoom: 9 }
  - { key: natural, value: beach, zoom: 10 }
  - { key: waterway, values: [river, riverbank, canal, stream], zoom: 8 }
  - { key: landuse, value: forest, zoom: 8 }
  - { key: leisure, values: [park, nature_reserve], zoom: 8 }
  # The themes have one colour for all built-up land.
  - { key: landuse, value: building, aliases: [residential, retail, commercial, industrial], zoom: 10 }
  - { key: area, value: "yes", zoom: 3 }
  - { key: admin_level, value: "2", zoom: 3, force-polygon-line: true }

  # Shelter
  - { key: amenity, value: shelter, zoom: 10 }
  - { key: tourism, value: alpine_hut, zoom: 10 }

  # Contour lines from --elevation or a second input. A map of version 3 has no free values, so each height is a tag.
  - { key: contour_ext, values: [elevation_major, elevation_medium, elevation_minor], zoom: 12, force-polygon-line: true }
  - key: ele
    renderable: false
    values:
      [100, 200, 300, 400, 500, 600, 700, 800, 900, 1000,
       1100, 1200, 1300, 1400, 1500, 1600, 1700, 1800, 1900, 2000,
       2100, 2200, 2300, 2400, 2500, 2600, 2700, 2800, 2900, 3000,
       3100, 3200, 3300, 3400, 3500, 3600, 3700, 3800, 3900, 4000,
       4100, 4200, 4300, 4400, 4500, 4600, 4700, 4800, 4900, 5000]
