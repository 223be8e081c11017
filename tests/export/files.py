"""A table of orders, and exported files as other libraries read them."""

import io

import numpy as np
import openpyxl
import pandas as pd
from PIL import Image
from pptx import Presentation

import recommender


def orders(seed=0, rows=300):
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "day": pd.Timestamp("2023-01-01") + pd.to_timedelta(np.arange(rows) * 364 // 299, "D"),
            "region": random.choice(["North", "South", "East", "West"], rows),
            "channel": random.choice(["Web", "Shop"], rows),
            "sales": random.uniform(100, 900, rows).round(2),
            "cost": random.normal(300, 40, rows).round(1),
        }
    )


def png(colour="red"):
    file = io.BytesIO()
    Image.new("RGB", (40, 30), colour).save(file, "PNG")
    return file.getvalue()


def written(charts, format):
    """With pictures that no browser has to draw."""
    document = recommender.Document(charts, format)
    return document.write(dict.fromkeys(document.figures, png()))


def slides(charts):
    return list(Presentation(io.BytesIO(written(charts, "pptx"))).slides)


def workbook(charts):
    return openpyxl.load_workbook(io.BytesIO(written(charts, "xlsx")))


def charts_on(slide):
    return [shape.chart for shape in slide.shapes if shape.has_chart]


def native(chart):
    (found,) = charts_on(slides(chart)[0])
    return found


def words(slide):
    return "\n".join(shape.text_frame.text for shape in slide.shapes if shape.has_text_frame)


def embedded(chart):
    return openpyxl.load_workbook(io.BytesIO(chart.part.chart_workbook.xlsx_part.blob))


def cells_at(book, reference):
    name, _, cells = reference.rpartition("!")
    found = book[name[1:-1].replace("''", "'")][cells.replace("$", "")]
    return [row[0].value for row in found] if isinstance(found, tuple) else [found.value]


def cached(element, path):
    return [float(text) for text in element.xpath(f"{path}//c:v/text()")]
