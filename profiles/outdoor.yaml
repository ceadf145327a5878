# yaml-language-server: $schema=../schemas/profile.schema.json
# The default profile, with waymarked routes, trail grades and contour lines.
# Rules here come before those of the profile that it extends, and so win. See: mapwright profile show default
version: 1
extends: default
# Route numbers, waymark symbols and contour heights are free values.
tag-values: true

# A way gets the tags of its highest-ranking route of each kind.
relations:
  - match: { type: [route], route: [hiking, foot] }
    as: route
    pass: { route: route, network: network, ref: "hiking:ref", "osmc:symbol": "osmc:symbol" }
  - match: { type: [route], route: [bicycle] }
    as: route
    pass: { route: route, network: network, ref: "cycling:ref" }
  - match: { type: [route], route: [mtb] }
    as: route
    pass: { route: route, ref: "mtb:ref" }
  - match: { type: [route], route: [piste, ski] }
    as: route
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

  # Contour lines, tagged as pyhgtmap and phyghtmap write them
  - { key: contour_ext, value: elevation_major, zoom: 11, force-polygon-line: true }
  - { key: contour_ext, value: elevation_medium, zoom: 12, force-polygon-line: true }
  - { key: contour_ext, value: elevation_minor, zoom: 14, force-polygon-line: true }
  - { key: contour, value: elevation, zoom: 14, force-polygon-line: true, shape: line }
  - { key: ele, value: "%f", renderable: false }
