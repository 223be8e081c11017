"""Outlines for the tests of maps."""


def square(x, y, side=1.0):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]


def feature(rings, **properties):
    geometry = {"type": "Polygon", "coordinates": rings}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features):
    return {"type": "FeatureCollection", "features": list(features)}


WARDS = ("Harbour", "Old Town", "Mill <b>End</b>", "Église", "Northgate", "The Marsh")


def wards(scale=0.01, west=4.0, south=52.0):
    """Six squares in two rows, each with a name, a code, a side of town and a rent."""
    return collection(
        *(
            feature(
                [square(west + at % 3 * scale, south + at // 3 * scale, scale)],
                name=name,
                code=f"{at + 1:03}",
                side="North" if at > 2 else "South",
                rent=700.5 + 50 * at,
            )
            for at, name in enumerate(WARDS)
        )
    )
