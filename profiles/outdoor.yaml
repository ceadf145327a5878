# yaml-language-server: $schema=../schemas/profile.schema.json
# The default profile, with waymarked routes, trail grades and contour lines.
# Rules here come before those of the profile that it extends, and so win. See: mapwright profile show default
version: 1
extends: default
# Route numbers, waymark symbols and contour heights are free values.
tag-values: true

# A way gets the tags of its highest-ranking route of each kind, and the numbers of all.
# A long route is often a relation of its stages.
relations:
  - match: { type: [route, superroute], route: [hiking, foot] }
    unless: { state: proposed }
    as: route
    nested: true
    join: [ref]
    split-symbol: true
    pass: { route: route, network: network, ref: "hiking:ref", "osmc:symbol": "osmc:symbol" }
  - match: { type: [route, superroute], route: [bicycle] }
    unless: { state: proposed }
    as: route
    nested: true
    join: [ref]
    pass: { route: route, network: network, ref: "cycling:ref" }
  - match: { type: [route, superroute], route: [mtb] }
    unless: { state: proposed }
    as: route
    nested: true
    join: [ref]
    pass: { route: route, ref: "mtb:ref" }
  - match: { type: [route], route: [piste, ski] }
    as: route
    join: [ref]
    pass: { route: route, "piste:type": "piste:type", "piste:difficulty": "piste:difficulty", ref: "piste:ref" }

both:
  - { key: natural, values: [saddle, spring], zoom: 13 }
  - { key: information, value: guidepost, zoom: 15 }

ways:
  # Routes. Of two on one way, the one whose network is listed first ranks higher.
  - { key: network, values: [iwn, nwn, icn, ncn], zoom: 9 }
  - { key: network, values: [rwn, rcn], zoom: 11 }
  - { key: network, values: [lwn, lcn], zoom: 12 }
  - { key: route, value: hiking, aliases: [foot], zoom: 12 }
  - { key: route, values: [bicycle, mtb], zoom: 12 }
  - { key: route, value: piste, aliases: [ski], zoom: 13 }
  - { key: "hiking:ref", values: ["%s", "%f"], renderable: false }
  - { key: "cycling:ref", values: ["%s", "%f"], renderable: false }
  - { key: "mtb:ref", values: ["%s", "%f"], renderable: false }
  - { key: "piste:ref", values: ["%s", "%f"], renderable: false }
  - { key: "osmc:symbol", value: "%s", renderable: false }
  - { key: osmc_color, value: "%s", renderable: false }
  - { key: osmc_background, value: "%s", renderable: false }
  - { key: osmc_foreground, value: "%s", renderable: false }
  - { key: "piste:type", values: [hike, skitour], zoom: 13 }

  # Trails
  - { key: highway, value: via_ferrata, zoom: 13 }
  - key: sac_scale
    values:
      [
        hiking, mountain_hiking, demanding_mountain_hiking,
        alpine_hiking, demanding_alpine_hiking, difficult_alpine_hiking,
      ]
    renderable: false
  - { key: "mtb:scale", values: ["0", "1", "2", "3", "4", "5", "6"], renderable: false }
  - { key: trail_visibility, values: [excellent, good, intermediate, bad, horrible, "no"], renderable: false }
  - { key: natural, values: [cliff, ridge, arete], zoom: 13, force-polygon-line: true }

  # Contour lines, from --elevation or from pyhgtmap. Each kind starts where the earliest of the hiking themes draws it.
  - { key: contour_ext, value: elevation_major, zoom: 9, force-polygon-line: true }
  - { key: contour_ext, value: elevation_medium, zoom: 10, force-polygon-line: true }
  - { key: contour_ext, value: elevation_minor, zoom: 12, force-polygon-line: true }
  - { key: contour, value: elevation, zoom: 14, force-polygon-line: true, shape: line }
  - { key: ele, value: "%f", renderable: false }
