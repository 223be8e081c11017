"""Pack the built-in outlines and their names into `recommender/semantics/atlas/`.

    python -m scripts.pack_outlines WORLD_ATLAS US_ATLAS

The arguments are the unpacked folders of the npm packages world-atlas 2 and us-atlas 3. Run it
again after a change to how names are compared, since it stores them in that form.
"""

import argparse
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from babel import Locale
from babel.core import get_global

from recommender.data.outlines import Rings
from recommender.data.table import Floats
from recommender.semantics import atlas
from recommender.semantics.lexicon.languages import languages
from recommender.semantics.place_names import county_key, name_key

Polygon = list[Floats]
Shapes = Mapping[str, list[Polygon]]

FOLDER = Path(atlas.__file__).parent
# Areas that have no number in the source, under the code that statistics count them by.
UNNUMBERED = {"Kosovo": "XK", "Somaliland": "SO", "N. Cyprus": "CY", "Indian Ocean Ter.": "AU"}
# Parts of a country that have an ISO code of their own: west, south, east and north.
OVERSEAS = {
    ("FR", "GF"): (-55, 1, -51, 7),
    ("FR", "GP"): (-62, 15.7, -60, 17),
    ("FR", "MQ"): (-62, 14, -60, 15),
    ("FR", "RE"): (55, -22, 56, -20),
    ("FR", "YT"): (44, -14, 46, -12),
    ("NL", "BQ"): (-69, 11, -62, 18),
    ("NZ", "TK"): (-173, -10, -170, -8),
    ("AU", "CX"): (105, -11, 106, -10),
    ("AU", "CC"): (96, -13, 97, -11),
}
# Places that tables list and the source does not draw apart. They can only be dots.
SPOTS = {"830": (-2.35, 49.3), "AN": (-68.7, 12.15), "SJ": (15.6, 78.2), "BV": (3.35, -54.42)}
LABELS = {"830": "Channel Islands", "AN": "Netherlands Antilles", "HK": "Hong Kong", "MO": "Macao"}
LABELS |= {"": "Siachen Glacier"}
# Codes of the World Bank, Eurostat and Our World in Data, and withdrawn ones still in use.
OTHER_CODES = {"XKX": "XK", "KSV": "XK", "OWID_KOS": "XK", "CHI": "830", "EL": "GR", "ROM": "RO"}
OTHER_CODES |= {"ANT": "AN", "530": "AN", "WBG": "PS"}
AGGREGATE_CODES = """AFE AFW ARB CEB CSS EAP EAR EAS ECA ECS EMU EUU FCS HIC HPC IBD IBT IDA IDB IDX
INX LAC LCN LDC LIC LMC LMY LTE MEA MIC MNA NAC OED OSS PRE PSS PST SAS SSA SSF SST TEA TEC TLA TMN
TSA TSS UMC WLD OWID_WRL EU EA EZ"""
# In the order of the states' FIPS codes.
POSTAL_CODES = """AL AK AZ AR CA CO CT DE DC FL GA HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO MT
NE NV NH NJ NM NY NC ND OH OK OR PA RI SC SD TN TX UT VT VA WA WV WI WY AS GU MP PR VI"""
STATE_LABELS = {"69": "Northern Mariana Islands", "78": "US Virgin Islands"}
# In Maryland, Missouri, Nevada and Virginia, the codes from 510 are cities outside any county.
CITY_STATES, FIRST_CITY = ("24", "29", "32", "51"), "510"


def features(path: Path, layer: str) -> Iterator[tuple[str, str, list[Polygon]]]:
    """The number, name and polygons of each feature in a layer of a TopoJSON file."""
    topology = json.loads(path.read_text("utf-8"))
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]

    def ring(numbers: list[int]) -> Floats:
        return np.concatenate([(arcs[n] if n >= 0 else arcs[~n][::-1])[:-1] for n in numbers])

    for one in topology["objects"][layer]["geometries"]:
        parts = [one["arcs"]] if one["type"] == "Polygon" else one.get("arcs", [])
        polygons = [unwrapped([ring(numbers) for numbers in part]) for part in parts]
        yield one.get("id", ""), one["properties"]["name"], polygons


def unwrapped(polygon: Polygon) -> Polygon:
    """Without jumps at the date line. A coast that circles the South Pole is closed through it."""
    rings = [np.column_stack([np.unwrap(r[:, 0], period=360), r[:, 1]]) for r in polygon]
    if not (polar := [ring for ring in rings if abs(ring[-1, 0] - ring[0, 0]) > 180]):
        return rings
    coast = max(polar, key=lambda ring: ring[:, 1].max())
    (start, height), down = coast[0], np.linspace(coast[0, 1], -90, 8)
    end = start + 360 * np.sign(coast[-1, 0] - start)
    seam = [(end, y) for y in down] + [(start, y) for y in down[::-1] if y != height]
    return [np.concatenate([coast, seam])]


def write(name: str, shapes: Shapes, labels: Mapping[str, str], **more: Any) -> None:
    codes = sorted(shapes)
    rings = Rings.of_polygons((at, p) for at, code in enumerate(codes) for p in shapes[code])
    whole = np.round(np.array([rings.x, rings.y]) * atlas.STEPS_PER_DEGREE)
    np.savez_compressed(
        FOLDER / f"{name}.npz",
        steps=np.diff(whole, prepend=0).astype(np.int32),
        sizes=rings.sizes.astype(np.int32),
        owners=rings.owners.astype(np.int16),
    )
    listing = {"codes": codes, "labels": [labels[code] for code in codes], **more}
    text = json.dumps(listing, ensure_ascii=False, separators=(",", ":"), sort_keys=True)
    (FOLDER / f"{name}.json").write_text(text + "\n", "utf-8")


def country_shapes(folder: Path) -> Shapes:
    """From the 1:50m outlines, and from the 1:10m ones for countries that those lack."""
    aliases, shapes = get_global("territory_aliases"), defaultdict[str, list[Polygon]](list)
    for number, name, polygons in features(folder / "countries-50m.json", "countries"):
        code = aliases[number][0] if number else UNNUMBERED.get(name, "")
        for polygon in polygons:
            x, y = polygon[0][0]
            parts = (
                part
                for (whole, part), (west, south, east, north) in OVERSEAS.items()
                if whole == code and west <= x <= east and south <= y <= north
            )
            shapes[next(parts, code)].append(polygon)
    for number, _, polygons in features(folder / "countries-10m.json", "countries"):
        if number and aliases[number][0] not in shapes:
            shapes[aliases[number][0]] = polygons
    speck = np.array([(0, 0), (0.002, 0), (0, 0.002)])
    return shapes | {code: [[speck + spot]] for code, spot in SPOTS.items()}


def pack_countries(folder: Path) -> None:
    shapes, names, aggregates = country_shapes(folder), {}, set(AGGREGATE_CODES.split())
    for language in languages():
        for code, name in Locale(language.code).territories.items():
            if code in shapes:
                names.setdefault(name_key(name), code)
            elif code.isdigit() or code in ("EU", "EZ"):
                aggregates.add(name_key(name))
    aliases = get_global("territory_aliases")
    codes = {old: new[0] for old, new in aliases.items() if len(new) == 1 and new[0] in shapes}
    # Withdrawn codes of two letters would only make other abbreviations look like countries.
    codes = {old: new for old, new in codes.items() if len(old) == 3 or old == "UK"}
    codes |= {code: code for code in shapes if code} | OTHER_CODES
    labels = {**Locale("en").territories, **LABELS}
    more = {"names": names, "abbreviations": codes, "aggregates": sorted(aggregates)}
    write(atlas.COUNTRIES, shapes, labels, **more)


def pack_united_states(folder: Path) -> None:
    states = sorted(features(folder / "states-10m.json", "states"), key=lambda one: one[0])
    postal = dict(zip((code for code, *_ in states), POSTAL_CODES.split(), strict=True))
    labels = {code: name for code, name, _ in states} | STATE_LABELS
    names = {name_key(name): code for code, name, _ in states}
    names |= {name_key(name): code for code, name in labels.items()}
    codes = {short: code for code in postal for short in (code, postal[code])}
    shapes = {code: polygons for code, _, polygons in states}
    write(atlas.STATES, shapes, labels, names=names, abbreviations=codes)

    counties = sorted(features(folder / "counties-10m.json", "counties"), key=lambda one: one[0])
    labels, named = {}, defaultdict[str, list[str]](list)
    for code, name, _ in counties:
        city = code[:2] in CITY_STATES and code[2:] >= FIRST_CITY and not name.endswith("City")
        labels[code] = f"{name}{' city' * city}, {postal[code[:2]]}"
        if city:
            named[county_key(f"{name} city")].append(code)
        # A bare "Baltimore" is the county, which has the lower code.
        if not any(other[:2] == code[:2] for other in named[county_key(name)]):
            named[county_key(name)].append(code)
    write(atlas.COUNTIES, {code: polygons for code, _, polygons in counties}, labels, names=named)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("world_atlas", type=Path)
    parser.add_argument("us_atlas", type=Path)
    arguments = parser.parse_args()
    pack_countries(arguments.world_atlas)
    pack_united_states(arguments.us_atlas)
