"""Shows the file behind a row: an image, or a sound's spectrogram and a player."""

import base64
import io
import posixpath

import numpy as np

from recommender.data.dataset import Dataset
from recommender.data.media import Media
from recommender.errors import ChartfitError
from recommender.plotting import theme, words
from recommender.plotting.figure import figure
from recommender.plotting.plot import ColourBar, Plot
from recommender.reading.media import images, sounds
from recommender.techniques.panels import FigurePanel, MediaPanel, Panel, TextPanel

IMAGE_SIDE = 320
ICON_SIDE = 72
SPECTROGRAM_SIZE = (300, 180)
SPECTROGRAM_CELLS = (200, 128)
MOST_EMBEDDED_BYTES = 1_200_000


def file_name(media: Media, position: int) -> str:
    return (media.names[position] or "").encode(errors="replace").decode()


def media_panels(media: Media, position: int, title: str) -> list[Panel]:
    name = file_name(media, position)
    try:
        content = media.read(position)
        if media.kind == "image":
            return [MediaPanel(title, images.thumbnail(content, IMAGE_SIDE), "image/jpeg", name)]
        return _sound_panels(content, title, name)
    except ChartfitError as error:
        return [TextPanel(title, tuple(filter(None, [name, str(error)])))]


def _sound_panels(content: bytes, title: str, name: str) -> list[Panel]:
    suffix = posixpath.splitext(name)[1].lower()
    if suffix != ".wav" and len(content) <= MOST_EMBEDDED_BYTES:
        caption = f"{name}. Only WAV files get a spectrogram."
        return [MediaPanel(title, content, sounds.TYPES[suffix], caption)]
    sound = sounds.decode(content)
    clip, seconds = sounds.clip(sound)
    cut = f" (the first {seconds:.0f} of {sound.seconds:.0f} seconds)"
    player = MediaPanel(title, clip, "audio/wav", name + cut * (seconds < sound.seconds - 0.5))
    return [player, _spectrogram_panel(sound, name)]


def _levels(sound: sounds.Sound, frames: int, bands: int) -> tuple[np.ndarray, ...]:
    """Seconds, hertz and decibels by (frequency, time), in at most so many cells."""
    seconds, hertz, power = sounds.spectrogram(sound, frames)
    step = -(-len(hertz) // bands)
    starts = np.arange(0, len(hertz), step)
    levels = sounds.decibels(np.maximum.reduceat(power, starts, axis=1)).T
    return seconds, hertz[starts] + hertz[1] * (step - 1) / 2, levels


def _spectrogram_panel(sound: sounds.Sound, name: str) -> FigurePanel:
    seconds, hertz, levels = _levels(sound, *SPECTROGRAM_CELLS)
    trace = {
        "type": "heatmap",
        "x": seconds,
        "y": hertz,
        "z": levels.round().astype(np.int8),
        "colorscale": theme.colorscale(theme.VIRIDIS),
        "hovertemplate": "%{x:.2f} s, %{y:,.0f} Hz: %{z} dB<extra></extra>",
    }
    x, y = {"title": {"text": "Time (s)"}}, {"title": {"text": "Frequency (Hz)"}}
    drawn = figure(Plot([trace], x, y, colour_bar=ColourBar("dB")), SPECTROGRAM_SIZE)
    return FigurePanel("Spectrogram", drawn, f"{words.brief(name, 80)}: brighter is louder.")


def icon(data: Dataset, position: int) -> str | None:
    """A small picture of the row's image or spectrogram as a data URI; None if there is none."""

    def make() -> str | None:
        try:
            content = data.media.read(position)
            if data.media.kind == "sound":
                content = _spectrogram_image(sounds.decode(content))
            small = images.thumbnail(content, ICON_SIDE)
        except ChartfitError:
            return None
        return "data:image/jpeg;base64," + base64.b64encode(small).decode()

    return data.cached(("icon", position), make)


def _spectrogram_image(sound: sounds.Sound) -> bytes:
    from PIL import Image

    levels = _levels(sound, ICON_SIDE, ICON_SIDE)[2]
    pixels = theme.blend(theme.VIRIDIS, 1 - levels[::-1] / sounds.FLOOR_DB)
    encoded = io.BytesIO()
    Image.fromarray(pixels).resize((ICON_SIDE, ICON_SIDE)).save(encoded, "BMP")
    return encoded.getvalue()
