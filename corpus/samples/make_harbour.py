#!/usr/bin/env python3
"""Writes harbour.osm and harbour.osm.pbf beside this file: Gullhaven, an invented harbour town.

Positions are in metres east and north of the middle of the town. Needs only Python's standard library.
"""
import math
import pathlib
import struct
import zlib
from xml.sax.saxutils import quoteattr

LAT, LON = 54.5, 10.5
BOX = (-2000, -1300, 2000, 1500)
DATE, DATE_SECONDS = "2026-01-01T00:00:00Z", 1767225600

nodes, node_ids, ways, relations = [], {}, [], []


def degrees(east, north):
    """In units of 10^-7 degrees."""
    return round((LAT + north / 111_320) * 1e7), round((LON + east / 111_320 / math.cos(math.radians(LAT))) * 1e7)


def node(at, **tags):
    position = degrees(*at)
    if tags or position not in node_ids:
        nodes.append((position, spelled(tags)))
        if tags:
            return len(nodes)
        node_ids[position] = len(nodes)
    return node_ids[position]


def way(points, **tags):
    ways.append(([node(at) for at in points], spelled(tags)))
    return len(ways)


def relation(members, **tags):
    relations.append((members, spelled(tags)))


def spelled(tags):
    return {key.replace("__", ":"): str(value) for key, value in tags.items()}


def blob(east, north, width, height, seed, points=40):
    """A closed, anticlockwise outline with an irregular edge."""
    ring = []
    for step in range(points):
        angle = 2 * math.pi * step / points
        reach = 1 + 0.13 * math.sin(3 * angle + seed) + 0.07 * math.sin(5 * angle + 2 * seed)
        ring.append((east + width * reach * math.cos(angle), north + height * reach * math.sin(angle)))
    return ring + ring[:1]


def block(east, north, width, height):
    return [(east, north), (east + width, north), (east + width, north + height), (east, north + height), (east, north)]


def shore(east):
    return 330 - 210 * math.exp(-((east / 330) ** 2)) + 90 * math.sin(east / 420) ** 2 + 22 * math.sin(east / 95)


def coast():
    # The sea is to the north, and a coastline has the land on its left.
    line = [(east, shore(east)) for east in range(2200, -2201, -40)]
    way(line[:56], natural="coastline")
    way(line[55:], natural="coastline")
    way(blob(950, 1000, 380, 190, 1), natural="coastline", place="island", name="Tern Island", name__ru="Остров Крачек")
    way(blob(900, 1000, 150, 80, 4), natural="heath")
    node((1170, 1010), man_made="lighthouse", name="Tern Light", name__zh="燕鸥灯塔", height=21)
    way([(-80, 90), (-80, 330), (40, 380)], man_made="pier")
    way([(40, 380), (300, 700), (640, 900)], route="ferry", name="Island Ferry")
    way([(east, shore(east) - 5) for east in range(-1300, -699, 40)] + [(-700, 300), (-1300, 270), (-1300, shore(-1300) - 5)],
        natural="beach", name="West Sands")


def countryside():
    lake = blob(-1230, -560, 400, 260, 2)
    relation([(way(lake[:21]), "outer"), (way(lake[20:]), "outer"), (way(blob(-1180, -540, 90, 55, 5, 16)), "inner")],
             type="multipolygon", natural="water", name="Mill Lake", name__el="Λίμνη του Μύλου")
    relation([(way(blob(1350, -560, 520, 480, 3)), "outer"), (way(blob(1380, -600, 150, 110, 6, 16), landuse="meadow"), "inner")],
             type="multipolygon", landuse="forest", name="Owl Wood")
    way([(-1000, -360), (-900, -150), (-760, 20), (-640, 200), (-620, shore(-620))], waterway="river", name="Mill Race")
    way(block(-450, -1180, 1100, 330), landuse="farmland")
    node((1500, -320), natural="peak", name="Owl Hill", ele=84)
    trail = [way([(560, -300), (900, -330), (1200, -250)], highway="path"), way([(1200, -250), (1500, -320)], highway="path")]
    relation([(part, "") for part in trail], type="route", route="hiking", network="lwn", ref="G1", name="Owl Trail")
    border = way([(-1800, 420), (-1850, -1100), (750, -1250), (1900, -1150), (1900, 450)])
    relation([(border, "outer")], type="boundary", boundary="administrative", admin_level=8, name="Gullhaven")


def town():
    node((0, -150), place="town", name="Gullhaven", name__de="Möwenhafen", name__ru="Чайкина Гавань", name__zh="鸥港",
         name__ar="ميناء النورس")
    way(block(-590, -690, 1180, 740), landuse="residential")
    way([(-2200, -60), (-1400, -30), (-560, 20), (560, 20), (1200, 110), (2200, 60)], highway="primary", name="Coast Road", ref="B 9")
    way([(0, 20), (0, -660), (120, -820), (150, -1500)], highway="secondary", name="Market Street", name__ja="市場通り")
    way([(-2200, -1010), (-700, -960), (-300, -760), (600, -750), (1000, -1180), (1300, -1500)], railway="rail")
    node((-150, -758), railway="station", name="Gullhaven")
    for row, name in enumerate(["Net", "Rope", "Sail", "Anchor"]):
        north = -140 - 160 * row
        way([(-560, north), (0, north), (560, north)], highway="residential", name=f"{name} Lane")
        for number, east in enumerate([*range(-520, -40, 70), *range(40, 520, 70)], 1):
            if not (row == 1 and 0 < east < 300):
                way(block(east, north + 25, 42, 34 + number % 3 * 12), building="house", addr__housenumber=number)
    for east in (-560, 560):
        way([(east, 20), (east, -140), (east, -300), (east, -460), (east, -620)], highway="residential")
    way(block(25, -285, 270, 130), leisure="park", name="Church Green")
    way(block(90, -250, 110, 50), building="church", name="Sailors' Church", height=14, roof__colour="#8a4b2d")
    way(block(95, -240, 30, 30), building__part="tower", height=38.5)
    node((-130, 60), amenity="cafe", name="Café Möwe", name__en="Gull Café")
    node((150, 55), amenity="restaurant", name="Таверна", name__en="The Tavern")
    node((300, -20), shop="supermarket", name="Harbour Stores", addr__housenumber="12a")


def as_xml():
    def element(name, head, tags, inner=""):
        inner += "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())
        start = f'<{name} {head} version="1" timestamp="{DATE}"'
        return f"{start}>{inner}</{name}>" if inner else f"{start}/>"

    edges = [f"{edge / 1e7:.7f}" for edge in degrees(*BOX[:2]) + degrees(*BOX[2:])]
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', f'<osm version="0.6" generator="make_harbour.py" timestamp="{DATE}">',
             '<bounds minlat="{}" minlon="{}" maxlat="{}" maxlon="{}"/>'.format(*edges)]
    lines += [element("node", f'id="{n}" lat="{at[0] / 1e7:.7f}" lon="{at[1] / 1e7:.7f}"', tags) for n, (at, tags) in enumerate(nodes, 1)]
    lines += [element("way", f'id="{n}"', tags, "".join(f'<nd ref="{ref}"/>' for ref in refs)) for n, (refs, tags) in enumerate(ways, 1)]
    lines += [element("relation", f'id="{n}"', tags, "".join(f'<member type="way" ref="{ref}" role="{role}"/>' for ref, role in members))
              for n, (members, tags) in enumerate(relations, 1)]
    return "\n".join(lines + ["</osm>", ""]).encode()


def varint(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def field(number, value):
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    value = b"".join(map(varint, value)) if isinstance(value, list) else value
    return varint(number << 3 | 2) + varint(len(value)) + value


def zigzag(value):
    return value << 1 ^ value >> 63


def deltas(values):
    return [zigzag(value - before) for before, value in zip([0, *values], values)]


def as_pbf():
    strings = {"": 0}

    def index(text):
        return strings.setdefault(text, len(strings))

    def common(number, tags):
        return field(1, number) + field(2, [index(key) for key in tags]) + field(3, [index(value) for value in tags.values()])

    def frame(kind, content):
        body = field(2, len(content)) + field(3, zlib.compress(content, 9))
        head = field(1, kind) + field(3, len(body))
        return struct.pack(">I", len(head)) + head + body

    dense = (field(1, deltas(range(1, len(nodes) + 1))) + field(8, deltas([at[0] for at, _ in nodes]))
             + field(9, deltas([at[1] for at, _ in nodes]))
             + field(10, [n for _, tags in nodes for n in [index(text) for tag in tags.items() for text in tag] + [0]]))
    groups = [field(2, dense),
              b"".join(field(3, common(n, tags) + field(8, deltas(refs))) for n, (refs, tags) in enumerate(ways, 1)),
              b"".join(field(4, common(n, tags) + field(8, [index(role) for _, role in members])
                             + field(9, deltas([ref for ref, _ in members])) + field(10, [1] * len(members)))
                       for n, (members, tags) in enumerate(relations, 1))]
    table = field(1, b"".join(field(1, text.encode()) for text in strings))
    (south, west), (north, east) = degrees(*BOX[:2]), degrees(*BOX[2:])
    box = b"".join(field(n, zigzag(edge * 100)) for n, edge in enumerate([west, east, north, south], 1))
    header = field(1, box) + field(4, b"OsmSchema-V0.6") + field(4, b"DenseNodes") + field(16, b"make_harbour.py") + field(32, DATE_SECONDS)
    return frame(b"OSMHeader", header) + frame(b"OSMData", table + b"".join(field(2, group) for group in groups))


if __name__ == "__main__":
    coast()
    countryside()
    town()
    folder = pathlib.Path(__file__).parent
    (folder / "harbour.osm").write_bytes(as_xml())
    (folder / "harbour.osm.pbf").write_bytes(as_pbf())
