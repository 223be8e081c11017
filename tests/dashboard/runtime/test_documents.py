import io
from urllib.parse import urlencode

import pytest
from PIL import Image
from pptx import Presentation

from recommender.export import images
from tests.dashboard.server.clients import view_of
from tests.export.files import png


def ready(client, address, pictures=None):
    while True:
        form = {key: (io.BytesIO(file), "chart.png") for key, file in (pictures or {}).items()}
        response = client.get(address) if pictures is None else client.post(address, data=form)
        if response.status_code != 202:
            return response


@pytest.fixture
def picks(monkeypatch):
    monkeypatch.setattr(images, "find_spec", lambda module: None)
    views = [view_of("iris", technique, size=(400, 300)) for technique in ("bar", "box")]
    return urlencode([("pick", view.query()) for view in views])


def test_each_user_gets_the_pictures_that_they_sent(client, picks):
    (wanted,) = ready(client, f"/export/pptx/figures?{picks}").json
    for colour, pixel in (("red", (255, 0, 0)), ("blue", (0, 0, 255))):
        response = ready(client, f"/export/pptx?{picks}", {wanted["key"]: png(colour)})
        bar, box = Presentation(io.BytesIO(response.data)).slides
        (picture,) = (shape.image.blob for shape in box.shapes if hasattr(shape, "image"))
        assert Image.open(io.BytesIO(picture)).getpixel((0, 0))[:3] == pixel
        assert any(shape.has_chart for shape in bar.shapes)
    assert response.headers["Content-Disposition"].endswith('.pptx"')


def test_refusals_name_their_cause(client, picks):
    (wanted,) = ready(client, f"/export/xlsx/figures?{picks}").json
    broken = ready(client, f"/export/xlsx?{picks}", {wanted["key"]: png()[:50]})
    assert "must be a PNG" in broken.json["error"]
    assert "needs a picture" in ready(client, f"/export/pdf?{picks}", {}).json["error"]
    assert "Choose some first" in client.get("/export/pptx").json["error"]
