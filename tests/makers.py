"""Small CAD, GIS and OpenStreetMap files, made as other programs would write them."""

import json
import struct
import zipfile
import zlib

import ezdxf
import numpy as np
import pyogrio.raw
import shapely
import tifffile

from trodden._site.model import with_role


def only(site, role):
    (feature,) = with_role(site, role)
    return feature


def size(site):
    x0, y0, x1, y1 = shapely.total_bounds([f.geometry for f in with_role(site, "site")])
    return x1 - x0, y1 - y0


def told(reading):
    return " ".join(reading.warnings)


def feature(geometry, **properties):
    return {"type": "Feature", "properties": properties, "geometry": geometry.__geo_interface__}


def collection(path, *features, encoding="utf-8", **members):
    document = {"type": "FeatureCollection", **members, "features": features}
    path.write_text(json.dumps(document, ensure_ascii=False), encoding=encoding)
    return path


def named_crs(name):
    return {"type": "name", "properties": {"name": name}}


def drawing(insunits=6, scale=1.0, origin=(0, 0), version="R2010"):
    """A 100 by 60 m outline and two doors, at `scale` units to the metre."""
    document = ezdxf.new(version, units=insunits if version != "R12" else 6)
    corners = np.array([(0, 0), (100, 0), (100, 60), (0, 60)]) * scale + origin
    space = document.modelspace()
    space.add_polyline2d(corners.tolist(), close=True, dxfattribs={"layer": "BOUNDARY"})
    for door in np.array([(0, 10), (100, 10)]) * scale + origin:
        space.add_point(door.tolist(), dxfattribs={"layer": "DOORS"})
    return document


def loose_outline(gap):
    """The same outline as five lines, in no order, with a gap in its south side."""
    document = ezdxf.new(units=6)
    ends = [(100, 60), (100, 0)], [(0, 0), (40, 0)], [(0, 60), (100.01, 60)], [(0, 0), (0, 60)]
    for start, end in (*ends, [(40 + gap, 0), (100, 0)]):
        document.modelspace().add_line(start, end, dxfattribs={"layer": "BOUNDARY"})
    return document


def saved(document, path, **options):
    document.saveas(path, **options)
    return path


def gis_layer(path, geometries, crs, layer=None, **columns):
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(geometries),
        [np.array(values, object) for values in columns.values()],
        list(columns),
        layer=layer,
        geometry_type=geometries[0].geom_type,
        crs=crs,
        encoding="UTF-8",
    )
    return path


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def geotiff(path, values, corner, cell, keys, more_tags=(), **options):
    """`keys` maps GeoKey numbers to whole numbers or to floats."""
    doubles = [value for value in keys.values() if isinstance(value, float)]
    directory = [1, 1, 0, len(keys)]
    for key, value in sorted(keys.items()):
        is_double = isinstance(value, float)
        directory += [key, 34736, 1, doubles.index(value)] if is_double else [key, 0, 1, value]
    tags = [
        (33550, "d", 3, (cell, cell, 0)),
        (33922, "d", 6, (0, 0, 0, *corner, 0)),
        (34735, "H", len(directory), directory),
        *([(34736, "d", len(doubles), doubles)] if doubles else []),
    ]
    tifffile.imwrite(path, values, extratags=[*tags, *more_tags], **options)
    return path


KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Map</name>
<Folder><name>Boundary</name><Placemark><name>Müller park</name><Polygon><outerBoundaryIs>
<LinearRing><coordinates>9,48,0 9.002,48,0 9.002,48.001,0
9, 48.001, 0 9,48,0</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></Folder>
<Folder><name>Entrances</name>
<Placemark><name>West</name><ExtendedData><Data name="weight"><value>3</value></Data></ExtendedData>
<Point><coordinates>9,48.0005</coordinates></Point></Placemark>
<Placemark><name>East</name><Point><coordinates>9.002,48.0005</coordinates></Point></Placemark>
</Folder></Document></kml>"""

# A block of 200 by 100 steps of 1e-5 degrees: about 149 by 111 m.
NODES = {
    **{1: (-20, 20), 2: (100, 20), 3: (220, 20)},
    **{4: (20, 60), 5: (40, 60), 6: (60, 60), 7: (60, 80), 8: (20, 80)},
    **{9: (150, 40), 10: (150, 70), 11: (150, 100), 12: (100, 90), 13: (180, 24)},
    **{14: (70, 30), 15: (90, 30), 16: (90, 45), 17: (70, 45)},
}
NODE_TAGS = {
    5: {"entrance": "main"},
    10: {"barrier": "gate"},
    13: {"highway": "bus_stop", "name": "Rathaus"},
}
WAYS = {
    101: ([1, 2, 3], {"highway": "footway", "width": "3,5"}),
    102: ([4, 5, 6, 7, 8, 4], {"building": "yes"}),
    103: ([9, 10, 11], {"barrier": "fence"}),
    104: ([2, 12], {"highway": "path", "informal": "yes"}),
    105: ([2, 9], {"highway": "footway", "surface": "dirt"}),
    106: ([14, 15, 16], {}),
    107: ([16, 17, 14], {}),
    108: ([8, 12], {"highway": "service", "tunnel": "yes"}),
}
POND = ([106, 107], {"type": "multipolygon", "natural": "water"})


def lonlat(node):
    return 9 + NODES[node][0] * 1e-5, 48 + NODES[node][1] * 1e-5


def osm_xml():
    def tags(given):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in given.items())

    lines = ['<osm version="0.6"><bounds minlon="9" minlat="48" maxlon="9.002" maxlat="48.001"/>']
    for node in NODES:
        position = 'lon="{:.7f}" lat="{:.7f}"'.format(*lonlat(node))
        lines.append(f'<node id="{node}" {position}>{tags(NODE_TAGS.get(node, {}))}</node>')
    for way, (nodes, given) in WAYS.items():
        references = "".join(f'<nd ref="{node}"/>' for node in nodes)
        lines.append(f'<way id="{way}">{references}{tags(given)}</way>')
    members = "".join(f'<member type="way" ref="{way}" role="outer"/>' for way in POND[0])
    return "\n".join([*lines, f'<relation id="201">{members}{tags(POND[1])}</relation></osm>'])


def osm_pbf():
    strings = [""]

    def index(text):
        strings.extend([] if text in strings else [text])
        return strings.index(text)

    def tags(given):
        return _packed(2, map(index, given)) + _packed(3, map(index, given.values()))

    def deltas(ids):
        return map(_zigzag, np.diff(ids, prepend=0).tolist())

    nodes = b""
    for node in NODES:
        lon, lat = (_zigzag(round(degrees * 1e7)) for degrees in lonlat(node))
        body = _field(1, _zigzag(node)) + tags(NODE_TAGS.get(node, {}))
        nodes += _field(1, body + _field(8, lat) + _field(9, lon))
    ways = b"".join(
        _field(3, _field(1, way) + tags(given) + _packed(8, deltas(ids)))
        for way, (ids, given) in WAYS.items()
    )
    members = _packed(8, [index("outer")] * 2) + _packed(9, deltas(POND[0])) + _packed(10, [1, 1])
    pond = _field(4, _field(1, 201) + tags(POND[1]) + members)
    table = _field(1, b"".join(_field(1, text.encode()) for text in strings))
    sides = enumerate((9, 9.002, 48.001, 48), 1)
    box = b"".join(_field(side, _zigzag(round(degrees * 1e9))) for side, degrees in sides)
    groups = b"".join(_field(2, group) for group in (nodes, ways, pond))
    header = _field(1, box) + _field(4, b"OsmSchema-V0.6")
    return _blob(b"OSMHeader", header) + _blob(b"OSMData", table + groups)


def _varint(number):
    return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + _varint(number // 128)


def _zigzag(number):
    return 2 * number if number >= 0 else -2 * number - 1


def _field(number, value):
    if isinstance(value, int):
        return _varint(number * 8) + _varint(value)
    return _varint(number * 8 + 2) + _varint(len(value)) + value


def _packed(number, values):
    data = b"".join(map(_varint, values))
    return _field(number, data) if data else b""


def _blob(kind, data):
    blob = _field(2, len(data)) + _field(3, zlib.compress(data))
    header = _field(1, kind) + _field(3, len(blob))
    return struct.pack(">I", len(header)) + header + blob
