# yaml-language-server: $schema=../schemas/profile.schema.json
# What the official Mapsforge and VTM themes draw, with sea, borders and parks.
# An object shows from the lowest zoom level among its tags. docs/profiles.md explains each key.
version: 1
sea: coastline
generalise: true
house-numbers: true
label-areas: true
close-cut-areas: true

relations:
  - match: { type: [boundary, multipolygon], boundary: [administrative] }
    as: border
    pass: { boundary: boundary, admin_level: admin_level }
  - { match: { type: boundary, boundary: [national_park, protected_area, nature_reserve] }, as: area }
  # A district can also be a lake, a wood or a park.
  - { match: { type: boundary, natural: "*" }, as: area }
  - { match: { type: boundary, landuse: "*" }, as: area }
  - { match: { type: boundary, leisure: "*" }, as: area }

pois:
  # Places
  - { key: place, value: country, zoom: 3 }
  - { key: place, value: city, zoom: 6 }
  - { key: place, values: [town, island, islet], zoom: 8 }
  - { key: place, values: [village, suburb], zoom: 11 }
  - { key: place, values: [hamlet, locality], zoom: 12 }
  - { key: place, value: neighbourhood, zoom: 13 }
  - { key: place, value: isolated_dwelling, zoom: 14 }

  # Landscape
  - { key: natural, values: [peak, volcano], zoom: 11 }
  - { key: natural, value: spring, zoom: 17 }
  - { key: waterway, value: weir, zoom: 16 }

  # Along roads and rails
  - { key: highway, value: motorway_junction, zoom: 14 }
  - { key: highway, values: [turning_circle, traffic_signals], zoom: 15 }
  - { key: highway, value: bus_stop, zoom: 16 }
  - { key: highway, value: mini_roundabout, zoom: 17 }
  - { key: railway, values: [level_crossing, crossing], zoom: 15 }
  - { key: barrier, values: [gate, lift_gate], zoom: 15 }
  - { key: barrier, values: [bollard, cycle_barrier, chain, stile], zoom: 16 }
  - { key: aeroway, value: gate, zoom: 17 }

  # Small things
  - { key: emergency, value: phone, zoom: 16 }
  - { key: man_made, value: surveillance, zoom: 17 }
  - { key: power, values: [generator, tower], zoom: 17 }

  # Grounds and buildings that are mapped as a point. As outlines they are listed below, and show earlier.
  - { key: amenity, value: grave_yard, zoom: 15 }
  - { key: amenity, values: [kindergarten, school, college, university, embassy, theatre, fountain], zoom: 16 }
  - { key: tourism, value: zoo, zoom: 15 }
  - { key: leisure, values: [stadium, water_park], zoom: 15 }
  - { key: leisure, values: [playground, golf_course], zoom: 16 }
  - { key: sport, value: swimming, zoom: 15 }
  - { key: sport, values: [soccer, tennis, golf, shooting], zoom: 16 }
  - { key: building, values: [hotel, guest_house, motel], zoom: 12 }
  - { key: building, value: train_station, zoom: 13 }
  - { key: building, values: [castle, ruins, hospital, clinic], zoom: 14 }
  - { key: building, values: [cathedral, church, chapel, monument, museum], zoom: 15 }
  - { key: building, values: [school, college, university, library, embassy, fire_station], zoom: 16 }
  - { key: building, value: "yes", aliases: ["*"], except: ["no", none], when: { name: "*" }, zoom: 17 }

ways:
  # Area or line. The first of these rules that matches a closed way decides, unless it has area=yes or area=no.
  # What covers ground is an area, whatever runs along its edge.
  - { key: building, value: "*", except: ["no", none], shape: area, store: false }
  - { key: landuse, value: "*", shape: area, store: false }
  - { key: natural, value: "*", except: [coastline, cliff, ridge, arete, tree_row], shape: area, store: false }
  - { key: leisure, value: "*", except: [track, slipway], shape: area, store: false }
  - { key: amenity, value: "*", shape: area, store: false }
  - { key: military, value: "*", except: [trench], shape: area, store: false }
  - { key: place, value: "*", except: [square], shape: area, store: false }
  - { key: boundary, values: [national_park, protected_area, nature_reserve], shape: area, store: false }
  - { key: "area:highway", value: "*", shape: area, store: false }
  - { key: highway, values: [services, rest_area, platform], shape: area, store: false }
  - { key: railway, values: [station, halt, platform, turntable], shape: area, store: false }
  - { key: waterway, values: [riverbank, dock, dam, boatyard], shape: area, store: false }
  - { key: aeroway, value: "*", except: [runway, taxiway], shape: area, store: false }
  - { key: aerialway, value: station, shape: area, store: false }
  # What one travels along is a line, even if it is also a sight or serves a sport.
  - { key: highway, value: "*", shape: line, store: false }
  - { key: railway, value: "*", shape: line, store: false }
  - { key: waterway, value: "*", shape: line, store: false }
  - { key: aeroway, value: "*", shape: line, store: false }
  - { key: aerialway, value: "*", shape: line, store: false }
  - { key: "piste:type", value: "*", except: [downhill], shape: line, store: false }
  - { key: route, value: "*", shape: line, store: false }
  - { key: power, values: [line, minor_line, cable], shape: line, store: false }
  # A site is an area, even with a fence around it.
  - { key: tourism, value: "*", shape: area, store: false }
  - { key: historic, value: "*", except: [citywalls], shape: area, store: false }
  - { key: shop, value: "*", shape: area, store: false }
  - { key: sport, value: "*", shape: area, store: false }
  - { key: power, value: "*", shape: area, store: false }
  - { key: public_transport, value: "*", shape: area, store: false }
  - { key: man_made, value: "*", except: [embankment, dyke, pipeline, cutline], shape: area, store: false }
  - { key: leisure, value: track, shape: area, store: false }
  - { key: "piste:type", value: downhill, shape: area, store: false }
  # What is left of the edges.
  - { key: barrier, value: "*", shape: line, store: false }
  - { key: natural, value: "*", shape: line, store: false }
  - { key: man_made, value: "*", shape: line, store: false }

  # Layers. Renderers paint one whole layer after another, so a wood would hide the tunnel or the stream below it.
  - { key: layer, values: &below ["-1", "-2", "-3", "-4", "-5"], when: { highway: "*" }, layer: 0, store: false }
  - { key: layer, values: *below, when: { railway: "*" }, layer: 0, store: false }
  - { key: layer, values: *below, when: { waterway: "*" }, layer: 0, store: false }
  - { key: tunnel, value: "*", except: ["no"], unless: { layer: ["1", "2", "3", "4", "5"] }, layer: 0, store: false }
  - { key: landuse, value: forest, layer: 0, store: false }
  - { key: natural, value: wood, layer: 0, store: false }

  # VTM decides between area and line once more, by the first stored tag that has a say.
  - { key: area, value: "yes", aliases: ["true"], renderable: false }
  - { key: area, value: "no", aliases: ["false"], renderable: false }

  # Sea and land
  - { key: natural, values: [sea, nosea, issea, coastline], zoom: 0 }
  - { key: natural, value: land, zoom: 8 }
  - { key: place, values: [island, islet], zoom: 8, label-position: true }
  - { key: place, values: [locality, hamlet, neighbourhood], zoom: 13 }

  # Borders. Of those that share a way, the one listed first is drawn.
  # Parks and town halls have an admin_level too.
  - key: admin_level
    values: ["1", "2", "3"]
    unless: &not-a-border { boundary: [national_park, protected_area, nature_reserve], building: "*", amenity: "*" }
    zoom: 4
    force-polygon-line: true
  - { key: admin_level, values: ["4", "5", "6"], unless: *not-a-border, zoom: 6, force-polygon-line: true }
  - { key: admin_level, values: ["7", "8"], unless: *not-a-border, zoom: 11, force-polygon-line: true }
  - { key: admin_level, values: ["9", "10", "11"], unless: *not-a-border, zoom: 13, force-polygon-line: true }
  - { key: boundary, value: administrative, zoom: 13, force-polygon-line: true }
  - { key: boundary, value: maritime, zoom: 5, force-polygon-line: true }

  # Protected land
  - { key: boundary, value: national_park, zoom: 8 }
  - { key: boundary, values: [protected_area, nature_reserve], zoom: 10 }
  - { key: leisure, value: nature_reserve, zoom: 10 }
  - { key: landuse, values: [nature_reserve, conservation], zoom: 12 }
  - { key: protect_class, values: ["1", "2", "3", "4", "5", "6", "7", "97", "98", "99"], renderable: false }

  # Water
  - { key: natural, values: [water, glacier], zoom: 8 }
  - { key: waterway, values: [river, riverbank], zoom: 8 }
  - { key: waterway, values: [canal, dam], zoom: 10 }
  - { key: waterway, values: [stream, drain], zoom: 13 }
  - { key: waterway, values: [ditch, dock, weir], zoom: 14 }
  - { key: landuse, values: [reservoir, basin], zoom: 12 }
  - { key: natural, values: [wetland, marsh, mud], zoom: 10 }
  - { key: lock, value: "yes", aliases: ["true"], zoom: 14 }
  - { key: man_made, value: pier, zoom: 14 }

  # Land cover
  - { key: natural, value: wood, zoom: 8 }
  - { key: landuse, values: [forest, wood], zoom: 8 }
  - { key: natural, values: [beach, sand, fell, grassland, heath, scree, scrub], zoom: 10 }
  - { key: landuse, value: grass, zoom: 10 }
  - { key: landuse, values: [meadow, grassland], zoom: 11 }
  - { key: natural, value: meadow, zoom: 11 }
  - { key: natural, values: [bare_rock, bedrock, rock, stone], zoom: 12 }
  - { key: landuse, values: [farm, farmland, farmyard, field, orchard, vineyard, allotments], zoom: 12 }
  - { key: landuse, values: [greenhouse_horticulture, plant_nursery], zoom: 12 }
  - { key: wood, values: [coniferous, deciduous, mixed], renderable: false }

  # Land use
  - { key: landuse, values: [residential, industrial], zoom: 10 }
  - { key: landuse, values: [commercial, retail, factory, railway, quarry, landfill, military, garages], zoom: 12 }
  - { key: landuse, values: [brownfield, greenfield, construction], zoom: 12 }
  - { key: landuse, values: [cemetery, recreation_ground, village_green], zoom: 11 }
  - { key: military, values: [airfield, barracks, base, naval_base, danger_area, range, training_area], zoom: 12 }
  - { key: military, value: "yes", aliases: ["*"], except: ["no"], zoom: 13 }
  - { key: power, values: [substation, sub_station, station, generator], zoom: 14 }
  - { key: power, values: [transformer, cable_distribution_cabinet], zoom: 16 }

  # Roads and paths
  - { key: highway, values: [motorway, trunk], zoom: 5 }
  - { key: highway, values: [motorway_link, trunk_link], zoom: 6 }
  - { key: highway, values: [primary, primary_link], zoom: 8 }
  - { key: highway, values: [secondary, secondary_link], zoom: 9 }
  - { key: highway, values: [tertiary, tertiary_link], zoom: 10 }
  - { key: highway, value: unclassified, zoom: 11 }
  - { key: highway, values: [residential, road, track, raceway], zoom: 12 }
  - { key: highway, values: [living_street, pedestrian, service, bus_guideway, construction], zoom: 13 }
  - { key: highway, values: [path, footway, cycleway, bridleway, byway], zoom: 13 }
  - { key: highway, value: services, zoom: 14 }
  - { key: highway, value: platform, zoom: 15 }
  - { key: highway, value: steps, zoom: 16 }
  - { key: "area:highway", value: pedestrian, zoom: 15 }
  - { key: service, value: parking_aisle, zoom: 14, when: { highway: service }, overrides: [highway=service] }
  - { key: access, value: destination, renderable: false }
  - { key: motor_vehicle, values: ["yes", "no"], renderable: false }
  - { key: oneway, value: "yes", aliases: ["1", "true"], renderable: false }
  - { key: oneway, value: "no", aliases: ["0", "false"], renderable: false }
  - { key: oneway, value: "-1", renderable: false }
  - { key: toll, value: tl_yes, aliases: ["yes", "true"], renderable: false }
  - { key: tracktype, values: [grade1, grade2, grade3, grade4, grade5], renderable: false }
  - { key: bridge, value: "yes", aliases: ["*"], except: ["no", "false"], renderable: false }
  - { key: tunnel, value: "yes", aliases: ["*"], renderable: false }
  - { key: tunnel, value: "no", aliases: ["false"], renderable: false }

  # Rails, ferries and air
  - { key: railway, value: rail, zoom: 11 }
  - { key: railway, values: [light_rail, funicular, preserved, spur, turntable, station], zoom: 12 }
  - { key: railway, values: [disused, abandoned], zoom: 12 }
  - { key: railway, values: [narrow_gauge, monorail, miniature, subway, tram, platform], zoom: 14 }
  - { key: public_transport, value: platform, zoom: 15 }
  - { key: route, value: ferry, zoom: 11 }
  - { key: aeroway, values: [runway, taxiway], zoom: 10 }
  - { key: aeroway, value: apron, zoom: 13 }
  - { key: aeroway, values: [terminal, hangar], zoom: 14 }

  # Lifts and pistes
  - { key: aerialway, values: [cable_car, gondola, mixed_lift, chair_lift], zoom: 13 }
  - { key: aerialway, values: [drag_lift, t-bar, j-bar, platter, rope_tow, magic_carpet], zoom: 13 }
  - { key: aerialway, values: [goods, zip_line], zoom: 14 }
  - { key: aerialway, value: "yes", aliases: ["*"], except: ["no", station, abandoned, disused, proposed], zoom: 15 }
  - { key: "piste:type", values: [downhill, nordic, sled], zoom: 13 }
  - { key: "piste:difficulty", values: [novice, easy, intermediate, advanced, expert, freeride], renderable: false }

  # Walls and wires
  - { key: barrier, values: [city_wall, fence], zoom: 14 }
  - { key: barrier, values: [wall, retaining_wall], zoom: 15 }
  - { key: power, value: line, zoom: 13 }
  - { key: power, value: minor_line, zoom: 14 }

  # Leisure and sport
  - { key: leisure, values: [park, common, green, golf_course], zoom: 11 }
  - { key: leisure, values: [garden, dog_park, playground, recreation_ground, water_park], zoom: 12 }
  - { key: leisure, values: [pitch, playing_fields, track, stadium, sports_centre], zoom: 12 }
  - { key: leisure, value: swimming_pool, zoom: 13 }
  - { key: leisure, value: miniature_golf, zoom: 15 }
  - { key: sport, values: [soccer, football, baseball, basketball, volleyball, cricket, tennis, golf, multi], zoom: 12 }
  - { key: sport, values: [boules, bowls, climbing, equestrian, shooting, skating, skiing, swimming], zoom: 12 }
  - { key: tourism, value: zoo, zoom: 12, label-position: true }

  # Grounds in town
  - { key: amenity, values: [school, college, university], zoom: 12, label-position: true }
  - { key: amenity, values: [embassy, swimming_pool], zoom: 13 }
  - { key: amenity, values: [kindergarten, theatre, grave_yard], zoom: 14, label-position: true }
  - { key: amenity, value: fountain, zoom: 15, label-position: true }

  # Buildings
  - { key: building, values: [hotel, guest_house, motel], zoom: 12, label-position: true }
  - { key: building, values: [government, university, train_station], zoom: 13, label-position: true }
  - { key: building, values: [castle, ruins, hospital, clinic], zoom: 14, label-position: true }
  - key: building
    values:
      [
        house, detached, semidetached_house, terrace, apartment, apartments, residential, Residential, cabin, hut,
        commercial, office, retail, shop, supermarket, industrial, factory, manufacture, warehouse, hangar,
        civic, public, embassy, fire_station, library, museum, school, college, sports, gym, transportation,
        cathedral, chapel, church, monastery, mosque, monument, farm, farm_auxiliary, barn, greenhouse,
        garage, garages, service, shed, shelter, roof, wall, city_wall, block, building,
      ]
    zoom: 15
    label-position: true
  - { key: building, value: "yes", aliases: ["*"], except: ["no", none], zoom: 15, label-position: true }

  # Buildings in 3D. Numbers and free colours (%f) are stored only under --tag-values.
  - key: "building:part"
    values:
      [
        main, base, stilobate, tier, floor, hall, room, tower, roof, wall, window, balcony, porch, entrance,
        arch, column, pillar, steps, ramp, elevator, passageway, verticalpassage,
      ]
    zoom: 17
  - { key: "building:part", value: "yes", aliases: ["*"], except: ["no"], zoom: 17 }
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

# What is mapped as a node in one town and as an outline in the next.
both:
  # Stops on a long journey, which the touring theme shows early
  - { key: amenity, values: [fuel, motorcycle_parking, hospital, pharmacy, atm, bank], zoom: 10 }
  - { key: amenity, values: [restaurant, pub, cafe, fast_food, drinking_water, shelter], zoom: 10 }
  - { key: amenity, value: charging_station, aliases: [ev_charging], zoom: 10 }
  - { key: shop, values: [supermarket, mall, motorcycle, motorcycle_repair], zoom: 10 }
  - { key: tourism, values: [attraction, viewpoint, picnic_site], zoom: 10 }
  - { key: historic, value: castle, zoom: 10 }
  - { key: mountain_pass, value: "yes", zoom: 10 }

  # Getting about
  - { key: aeroway, values: [aerodrome, airport], zoom: 9 }
  - { key: aeroway, value: helipad, zoom: 14 }
  - { key: railway, value: station, zoom: 13 }
  - { key: station, values: [light_rail, subway], zoom: 14, overrides: [railway=station] }
  - { key: railway, values: [halt, tram_stop], zoom: 14 }
  - { key: amenity, value: bus_station, zoom: 13 }
  - { key: amenity, value: parking, zoom: 14 }
  - { key: amenity, value: bicycle_rental, zoom: 15 }
  - { key: barrier, value: toll_booth, zoom: 15 }
  - { key: barrier, value: block, zoom: 16 }

  # Somewhere to stay
  - { key: tourism, values: [hotel, motel, hostel, guest_house, chalet], zoom: 12 }
  - { key: tourism, values: [alpine_hut, wilderness_hut, camp_site, caravan_site], zoom: 12 }

  # Sights and landmarks
  - { key: natural, values: [saddle, cave_entrance], zoom: 14 }
  - { key: historic, value: ruins, zoom: 14 }
  - { key: historic, values: [archaeological_site, memorial, monument], zoom: 15 }
  - { key: tourism, values: [information, museum], zoom: 15 }
  - { key: information, value: office, zoom: 15 }
  - { key: man_made, values: [lighthouse, windmill], zoom: 14 }
  - { key: man_made, value: tower, zoom: 17 }
  - { key: amenity, value: place_of_worship, zoom: 15 }
  - { key: religion, values: [christian, jewish, muslim, moslem, buddhist, hindu, shinto], renderable: false }

  # Services
  - { key: amenity, value: clinic, zoom: 14 }
  - { key: amenity, values: [doctors, bar, biergarten, marketplace], zoom: 15 }
  - { key: amenity, values: [post_office, post_box, telephone, toilets, bench], zoom: 15 }
  - { key: amenity, values: [police, fire_station, library, cinema, recycling], zoom: 16 }
  - { key: amenity, value: townhall, zoom: 17 }
  - { key: leisure, value: slipway, zoom: 16 }
  - { key: drinking_water, value: "yes", zoom: 16 }
  - { key: access, value: private, renderable: false }

  # Shops
  - { key: shop, values: [bakery, convenience, department_store, general, kiosk], zoom: 15 }
  - key: shop
    values:
      [
        alcohol, beverages, butcher, cheese, confectionery, deli, farm, frozen_food, greengrocer, health_food,
        organic, seafood, wholesale,
        bicycle, car, car_parts, car_repair, motorcycle_parts, sports,
        doityourself, garden_centre, hardware, houseware, locksmith, paint, tool_hire,
        computer, electrical, electronics, books, newsagent,
        boutique, charity, clothes, second_hand, shoes,
        beauty, dry_cleaning, hairdresser, laundry, optician, tattoo,
      ]
    zoom: 16

  # Of other kinds the themes write only the name. The common ones keep their value; "yes" stands for the rest.
  - key: amenity
    values:
      [
        arts_centre, casino, community_centre, courthouse, dentist, ferry_terminal, ice_cream, nightclub, prison,
        social_facility, veterinary, car_rental, car_wash, taxi, bureau_de_change, food_court, parking_entrance,
      ]
    when: { name: "*" }
    zoom: 17
  - { key: tourism, values: [apartment, aquarium, artwork, gallery, theme_park], when: { name: "*" }, zoom: 17 }
  - { key: historic, values: [city_gate, fort, manor, wayside_cross, wayside_shrine], when: { name: "*" }, zoom: 17 }
  - { key: shop, values: [chemist, florist, furniture, gift, jewelry, outdoor, toys], when: { name: "*" }, zoom: 17 }
  - { key: shop, value: "yes", aliases: ["*"], except: ["no", vacant], when: { name: "*" }, zoom: 17 }
  - { key: amenity, value: "yes", aliases: ["*"], except: ["no"], when: { name: "*" }, zoom: 17 }
  - { key: tourism, value: "yes", aliases: ["*"], except: ["no"], when: { name: "*" }, zoom: 17 }
  - { key: aeroway, value: "yes", aliases: ["*"], except: ["no"], when: { name: "*" }, zoom: 16 }
  - { key: historic, value: "yes", aliases: ["*"], except: ["no"], when: { name: "*" }, zoom: 17 }
