# yaml-language-server: $schema=../schemas/profile.schema.json
# What the official Mapsforge themes draw, with sea, borders and parks.
# An object shows from the lowest zoom level among its tags. docs/profiles.md explains each key.
version: 1
sea: coastline
generalise: true

relations:
  - match: { type: [boundary, multipolygon], boundary: [administrative] }
    as: border
    pass: { boundary: boundary, admin_level: admin_level }
  - match: { type: [boundary], boundary: [national_park, protected_area] }
    as: area
  - match: { type: [boundary], leisure: [nature_reserve] }
    as: area

pois:
  # Places
  - { key: place, value: country, zoom: 3 }
  - { key: place, value: city, zoom: 6 }
  - { key: place, values: [island, islet], zoom: 8 }
  - { key: place, value: town, zoom: 9 }
  - { key: place, values: [village, suburb], zoom: 11 }
  - { key: place, values: [hamlet, locality], zoom: 12 }
  - { key: place, values: [neighbourhood, isolated_dwelling], zoom: 14 }

  # Landscape
  - { key: mountain_pass, value: "yes", zoom: 10 }
  - { key: natural, values: [peak, volcano], zoom: 12 }
  - { key: natural, value: cave_entrance, zoom: 14 }
  - { key: natural, value: saddle, zoom: 14 }
  - { key: natural, value: spring, zoom: 17 }
  - { key: waterway, value: weir, zoom: 17 }

  # Stops on a long journey, which the touring theme shows early
  - { key: amenity, values: [fuel, motorcycle_parking, hospital, pharmacy, atm, bank], zoom: 10 }
  - { key: amenity, values: [restaurant, pub, cafe, fast_food, drinking_water, shelter], zoom: 10 }
  - { key: amenity, value: charging_station, aliases: [ev_charging], zoom: 10 }
  - { key: shop, values: [supermarket, mall, motorcycle, motorcycle_repair], zoom: 10 }
  - { key: tourism, values: [attraction, viewpoint, picnic_site], zoom: 10 }
  - { key: historic, value: castle, zoom: 10 }

  # Roads, rails and air
  - { key: aeroway, values: [aerodrome, airport], zoom: 13 }
  - { key: aeroway, values: [gate, helipad], zoom: 17 }
  - { key: highway, value: motorway_junction, zoom: 14 }
  - { key: highway, value: turning_circle, zoom: 15 }
  - { key: highway, values: [bus_stop, mini_roundabout, traffic_signals], zoom: 17 }
  - { key: railway, value: station, zoom: 14 }
  - { key: station, values: [light_rail, subway], zoom: 15, overrides: [railway=station] }
  - { key: railway, values: [halt, tram_stop, level_crossing], zoom: 16 }
  - { key: railway, value: crossing, zoom: 17 }
  - { key: amenity, value: parking, zoom: 14 }
  - { key: amenity, value: bus_station, zoom: 15 }
  - { key: barrier, values: [gate, lift_gate, toll_booth], zoom: 15 }
  - { key: barrier, values: [bollard, cycle_barrier], zoom: 17 }
  - { key: barrier, values: [block, chain, stile], zoom: 17 }

  # Somewhere to stay
  - { key: tourism, values: [camp_site, caravan_site], zoom: 12 }
  - { key: tourism, values: [hotel, hostel, alpine_hut], zoom: 15 }
  - { key: tourism, values: [guest_house, motel, chalet], zoom: 16 }

  # Around town
  - { key: amenity, value: grave_yard, zoom: 15 }
  - { key: amenity, value: police, zoom: 16 }
  - { key: emergency, value: phone, zoom: 16 }
  - { key: amenity, values: [townhall, fire_station, post_office, place_of_worship], zoom: 17 }
  - { key: amenity, values: [kindergarten, school, university, library, cinema, theatre, bar], zoom: 17 }
  - { key: amenity, values: [bench, bicycle_rental, fountain, post_box, recycling, telephone, toilets], zoom: 17 }
  - { key: amenity, values: [biergarten, clinic, doctors, marketplace], zoom: 17 }
  - { key: leisure, values: [playground, slipway], zoom: 17 }
  - { key: tourism, values: [information, museum], zoom: 17 }
  - { key: shop, values: [bakery, bicycle, hairdresser, laundry, organic], zoom: 17 }
  - { key: shop, values: [alcohol, beverages, butcher, cheese, deli, farm, greengrocer, seafood], zoom: 17 }
  - { key: shop, values: [books, convenience, department_store, dry_cleaning, general, kiosk, newsagent], zoom: 17 }
  - { key: shop, values: [car, car_parts, car_repair, doityourself, hardware, houseware], zoom: 17 }
  - { key: religion, values: [christian, jewish, muslim], renderable: false }
  - { key: religion, values: [buddhist, hindu, shinto], renderable: false }
  - { key: drinking_water, value: "yes", renderable: false }

  # Landmarks
  - { key: historic, values: [memorial, monument], zoom: 17 }
  - { key: historic, value: archaeological_site, zoom: 17 }
  - { key: man_made, values: [lighthouse, surveillance, tower, windmill], zoom: 17 }
  - { key: power, values: [generator, tower], zoom: 17 }

ways:
  # Sea and land
  - { key: natural, values: [sea, nosea, coastline], zoom: 0 }
  - { key: natural, value: issea, zoom: 0 }
  - { key: natural, value: land, zoom: 8 }
  - { key: place, values: [island, islet], zoom: 8, label-position: true }
  - { key: place, value: locality, zoom: 17 }

  # Borders
  # Of the borders that share a way, the one listed first is drawn.
  - { key: admin_level, values: ["1", "2", "3"], zoom: 4, force-polygon-line: true }
  - { key: admin_level, values: ["4", "5", "6"], zoom: 6, force-polygon-line: true }
  - { key: admin_level, values: ["7", "8"], zoom: 11, force-polygon-line: true }
  - { key: admin_level, values: ["9", "10", "11"], zoom: 13, force-polygon-line: true }
  - { key: boundary, value: administrative, zoom: 13, force-polygon-line: true }
  - { key: boundary, value: maritime, zoom: 5, force-polygon-line: true }

  # Protected land
  - { key: boundary, value: national_park, zoom: 8 }
  - { key: boundary, value: protected_area, zoom: 10 }
  - { key: leisure, value: nature_reserve, zoom: 10 }
  - { key: protect_class, values: ["1", "2", "3", "4", "5", "6", "7", "97", "98", "99"], renderable: false }

  # Water
  - { key: natural, value: water, zoom: 8 }
  - { key: natural, value: glacier, zoom: 8 }
  - { key: waterway, values: [river, riverbank], zoom: 8 }
  - { key: waterway, values: [canal, dam], zoom: 10 }
  - { key: waterway, values: [stream, drain], zoom: 13 }
  - { key: waterway, values: [ditch, dock, weir], zoom: 14 }
  - { key: landuse, values: [reservoir, basin], zoom: 12 }
  - { key: natural, values: [wetland, marsh], zoom: 12 }
  - { key: lock, value: "yes", zoom: 14 }
  - { key: man_made, value: pier, zoom: 15 }

  # Land cover
  - { key: natural, value: wood, zoom: 8 }
  - { key: landuse, values: [forest, wood], zoom: 8 }
  - { key: natural, values: [beach, fell, grassland, heath, scree, scrub], zoom: 10 }
  - { key: natural, values: [bare_rock, rock, sand, mud], zoom: 12 }
  - { key: landuse, value: grass, zoom: 10 }
  - { key: landuse, values: [farm, farmland, farmyard, meadow, orchard, vineyard, allotments], zoom: 12 }
  - { key: wood, values: [coniferous, deciduous, mixed], renderable: false }

  # Land use
  - { key: landuse, values: [residential, industrial], zoom: 10 }
  - { key: landuse, values: [commercial, retail, factory, railway, quarry, landfill, military], zoom: 12 }
  - { key: landuse, values: [brownfield, greenfield, construction], zoom: 12 }
  - { key: landuse, values: [cemetery, recreation_ground, village_green], zoom: 12 }
  - { key: landuse, value: garages, zoom: 14 }
  - { key: military, values: [airfield, barracks, naval_base], zoom: 12 }
  - { key: area, value: "yes", zoom: 12 }

  # Roads and paths
  - { key: highway, values: [motorway, motorway_link, trunk, trunk_link], zoom: 6 }
  - { key: highway, values: [primary, primary_link], zoom: 8 }
  - { key: highway, values: [secondary, secondary_link], zoom: 9 }
  - { key: highway, values: [tertiary, tertiary_link], zoom: 10 }
  - { key: highway, value: unclassified, zoom: 11 }
  - { key: highway, values: [residential, road, track, raceway], zoom: 12 }
  - { key: highway, values: [living_street, bus_guideway, construction], zoom: 13 }
  - { key: highway, values: [footway, cycleway, bridleway, byway], zoom: 13 }
  - { key: highway, values: [service, services, pedestrian, path], zoom: 14 }
  - { key: highway, value: steps, zoom: 16 }
  - { key: "area:highway", value: pedestrian, zoom: 15 }
  - { key: access, values: [destination, private], renderable: false }
  - { key: motor_vehicle, values: ["yes", "no"], renderable: false }
  - { key: oneway, value: "yes", aliases: ["1", "true"], renderable: false }
  - { key: oneway, value: "no", aliases: ["0", "false"], renderable: false }
  - { key: oneway, value: "-1", renderable: false }
  - { key: toll, value: tl_yes, aliases: ["yes", "true"], renderable: false }
  - { key: tracktype, values: [grade1, grade2, grade3, grade4, grade5], renderable: false }
  - { key: bridge, value: "yes", aliases: ["true", aqueduct, viaduct, suspension, swing], renderable: false }
  - { key: tunnel, value: "yes", aliases: ["true", building_passage, passage, culvert], renderable: false }
  - { key: tunnel, value: "no", renderable: false }

  # Rails, ferries and air
  - { key: railway, values: [rail, light_rail, funicular], zoom: 12 }
  - { key: railway, values: [narrow_gauge, monorail, miniature, preserved, station, platform], zoom: 14 }
  - { key: railway, values: [subway, tram, disused], zoom: 15 }
  - { key: route, value: ferry, zoom: 11 }
  - { key: aeroway, values: [runway, taxiway], zoom: 10 }
  - { key: aeroway, values: [aerodrome, apron], zoom: 13 }
  - { key: aeroway, value: terminal, zoom: 15 }
  - { key: aeroway, value: helipad, zoom: 17 }

  # Lifts and pistes
  - { key: aerialway, values: [cable_car, gondola, mixed_lift, chair_lift, drag_lift, rope_tow, magic_carpet], zoom: 13 }
  - { key: "piste:type", values: [downhill, nordic, sled], zoom: 13 }
  - { key: "piste:difficulty", values: [novice, easy, intermediate, advanced, expert, freeride], renderable: false }

  # Walls and wires
  - { key: barrier, values: [city_wall, fence], zoom: 14 }
  - { key: barrier, values: [wall, retaining_wall], zoom: 16 }
  - { key: power, value: line, zoom: 13 }
  - { key: power, value: minor_line, zoom: 14 }
  - { key: power, values: [substation, sub_station, station], zoom: 15 }

  # Leisure and sport
  - { key: leisure, values: [park, garden, common, dog_park, playground, water_park], zoom: 12 }
  - { key: leisure, values: [pitch, track, stadium, sports_centre, golf_course], zoom: 12 }
  - { key: leisure, value: swimming_pool, zoom: 14 }
  - { key: sport, values: [soccer, football, baseball, basketball, volleyball, cricket, tennis, golf, multi], zoom: 12 }
  - { key: sport, values: [boules, bowls, climbing, equestrian, shooting, skating, skiing, swimming], zoom: 12 }
  - { key: tourism, values: [camp_site, caravan_site, zoo], zoom: 12 }

  # Stops on a long journey, drawn as a symbol at their label
  - { key: amenity, values: [fuel, motorcycle_parking, hospital, pharmacy, atm, bank], zoom: 10, label-position: true }
  - key: amenity
    values: [restaurant, pub, cafe, fast_food, drinking_water, shelter]
    zoom: 10
    label-position: true
  - { key: amenity, value: charging_station, aliases: [ev_charging], zoom: 10, label-position: true }
  - { key: shop, values: [supermarket, mall, motorcycle, motorcycle_repair], zoom: 10, label-position: true }
  - { key: tourism, values: [attraction, viewpoint, picnic_site], zoom: 10, label-position: true }
  - { key: historic, value: castle, zoom: 10, label-position: true }
  - { key: mountain_pass, value: "yes", zoom: 10, label-position: true }

  # Around town
  - { key: amenity, values: [university, college, embassy], zoom: 13 }
  - { key: amenity, values: [school, theatre, parking, grave_yard, swimming_pool], zoom: 14 }
  - { key: tourism, values: [hotel, hostel], zoom: 15 }
  - { key: amenity, values: [place_of_worship, biergarten, marketplace, clinic], zoom: 15 }
  - { key: religion, values: [christian, jewish, muslim, buddhist, hindu, shinto], renderable: false }
  - { key: amenity, value: fountain, zoom: 16 }
  - { key: amenity, value: toilets, zoom: 17 }
  - { key: historic, value: ruins, zoom: 17 }

  # Buildings
  - { key: building, values: [government, university], zoom: 13, label-position: true }
  - { key: building, value: train_station, zoom: 14, label-position: true }
  - key: building
    values:
      [
        house, detached, semidetached_house, terrace, apartment, apartments, residential, Residential, cabin, hut,
        commercial, office, retail, shop, supermarket, hotel, industrial, factory, manufacture, warehouse, hangar,
        civic, public, embassy, fire_station, hospital, library, museum, school, sports, gym, transportation,
        cathedral, chapel, church, monastery, mosque, castle, ruins, farm, farm_auxiliary, barn, greenhouse,
        garage, garages, service, shed, shelter, roof, wall, block, building,
      ]
    zoom: 15
    label-position: true
  - { key: building, value: "yes", aliases: ["*"], except: ["no", none], zoom: 15, label-position: true }

  # Buildings in 3D. Numbers and free colours (%f) are stored only under --tag-values.
  - key: "building:part"
    values:
      [
        "yes", main, base, stilobate, tier, floor, hall, room, tower, roof, wall, window, balcony, porch, entrance,
        arch, column, pillar, steps, ramp, elevator, passageway, verticalpassage,
      ]
    zoom: 17
  - { key: height, value: "%f", renderable: false }
  - { key: min_height, value: "%f", renderable: false }
  - { key: "building:levels", value: "%f", renderable: false }
  - { key: "building:min_level", value: "%f", renderable: false }
  - { key: "building:colour", values: [black, white, brown, red, yellow, green, blue, "%f"], renderable: false }
  - { key: "building:colour", value: grey, aliases: [gray], renderable: false }
  - key: "building:material"
    values: [brick, stone, sandstone, concrete, plaster, wood, glass, mirror, metal, steel]
    renderable: false

  # Roofs in 3D
  - key: "roof:shape"
    values: [flat, skillion, gabled, half-hipped, hipped, pyramidal, gambrel, mansard, saltbox, round, dome, onion]
    renderable: false
  - { key: "roof:orientation", values: [along, across], renderable: false }
  - { key: "roof:height", value: "%f", renderable: false }
  - { key: "roof:levels", value: "%f", renderable: false }
  - { key: "roof:angle", value: "%f", renderable: false }
  - { key: "roof:colour", values: [black, white, brown, red, yellow, green, blue, "%f"], renderable: false }
  - { key: "roof:colour", value: grey, aliases: [gray], renderable: false }
  - key: "roof:material"
    values:
      [
        roof_tiles, slate, stone, concrete, eternit, tar_paper, gravel, metal, copper, glass, acrylic_glass, plastic,
        wood, thatch, grass, plants,
      ]
    renderable: false
  - { key: "roof:direction", value: "%f", renderable: false }
  - { key: "roof:direction", value: "0", aliases: ["N", "n", north], renderable: false }
  - { key: "roof:direction", value: "22", aliases: [NNE, nne], renderable: false }
  - { key: "roof:direction", value: "45", aliases: [NE, ne], renderable: false }
  - { key: "roof:direction", value: "67", aliases: [ENE, ene], renderable: false }
  - { key: "roof:direction", value: "90", aliases: [E, e, east], renderable: false }
  - { key: "roof:direction", value: "112", aliases: [ESE, ese], renderable: false }
  - { key: "roof:direction", value: "135", aliases: [SE, se], renderable: false }
  - { key: "roof:direction", value: "157", aliases: [SSE, sse], renderable: false }
  - { key: "roof:direction", value: "180", aliases: [S, s, south], renderable: false }
  - { key: "roof:direction", value: "202", aliases: [SSW, ssw], renderable: false }
  - { key: "roof:direction", value: "225", aliases: [SW, sw], renderable: false }
  - { key: "roof:direction", value: "247", aliases: [WSW, wsw], renderable: false }
  - { key: "roof:direction", value: "270", aliases: [W, w, west], renderable: false }
  - { key: "roof:direction", value: "292", aliases: [WNW, wnw], renderable: false }
  - { key: "roof:direction", value: "315", aliases: [NW, nw], renderable: false }
  - { key: "roof:direction", value: "337", aliases: [NNW, nnw], renderable: false }
