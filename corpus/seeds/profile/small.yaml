version: 1
default-zoom: 12
relations:
  - { match: { type: [route], route: ["*"] }, as: route, pass: { ref: "route:ref" } }
pois:
  - &town { key: place, values: [town, "*"], except: ["no"], overrides: [a=b] }
ways:
  - *town
  - { key: building, value: "yes", aliases: ["*"], label-position: true, renderable: false }
