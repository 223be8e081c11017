import io
import zipfile

import numpy as np
import pytest
from PIL import Image
from scipy.io import wavfile

import recommender
from recommender.data import media as stores
from recommender.data.media import Archive, Folder
from recommender.errors import ChartfitError
from recommender.reading import media, read
from recommender.reading.media import images, read_media, sounds
from recommender.reading.options import ReadOptions
from tests.media_files import png, stories, tone, write_folder, write_zip

PICTURES = {
    f"{colour}/{shade}.png": png(np.eye(3)[channel] * np.full((6, 9, 1), shade))
    for channel, colour in enumerate(["red", "green"])
    for shade in (150, 250)
}


@pytest.mark.parametrize("write", [write_folder, write_zip])
def test_images_without_a_table_get_rows_and_features(tmp_path, write):
    data = read(write(tmp_path / "set.zip", {**PICTURES, "README.md": b"x", ".hidden.png": b""}))
    assert data.records(np.array([0]), ["file", "folder", "width", "height"]) == [
        {"file": "green/150.png", "folder": "green", "width": 9, "height": 6}
    ]
    green, greener, red, _ = data.media.features
    assert np.linalg.norm(green - greener) < np.linalg.norm(green - red)
    assert data.media.read(2) == PICTURES["red/150.png"]
    assert any("Skipped 1 " in note for note in data.notes)


@pytest.mark.parametrize("write", [write_folder, write_zip])
def test_a_table_gives_the_rows_and_their_features(tmp_path, write):
    lines = [f"{name},{i},{i * i / 3},{1 / (i + 1)},{-i / 7}" for i, name in enumerate(PICTURES)]
    files = {**PICTURES, "list.csv": "\n".join(["picture,a,b,c,d", *lines]).encode()}
    kinds = dict.fromkeys("abcd", "number")
    data = read(write(tmp_path / "set.zip", {f"top/{k}": v for k, v in files.items()}), kinds=kinds)
    assert (data.media.column, data.media.features) == ("picture", None)
    assert data.media.read(0) == PICTURES["red/150.png"]


def test_a_table_finds_files_under_its_folder_by_their_last_name(tmp_path):
    files = {"clips/a.wav": tone(300), "clips/b.wav": tone(900)}
    write_folder(tmp_path, {**files, "t.csv": b"file,kind\nb.wav,high\nclips\\a.wav,low\n"})
    assert read(tmp_path / "t.csv").media.names == ["clips/b.wav", "clips/a.wav"]


@pytest.mark.parametrize("opened", ["folder", "table", "zip"])
def test_a_table_never_reaches_outside(tmp_path, opened):
    private = tmp_path / "private.png"
    private.write_bytes(PICTURES["red/150.png"])
    outside = [
        "../private.png",
        str(private),
        "red/../../private.png",
        "link.png",
        "up/private.png",
    ]
    table = "\n".join(["file,n", *(f"{name},x" for name in [*outside, "private.png", *PICTURES])])
    files = {**PICTURES, "t.csv": table.encode()}
    folder = write_folder(tmp_path / "set", files)
    (folder / "link.png").symlink_to(private)
    (folder / "up").symlink_to(tmp_path)
    sources = {"folder": folder, "table": folder / "t.csv"}
    data = read(sources.get(opened) or write_zip(tmp_path / "set.zip", files))
    assert data.media.names == [None] * 6 + list(PICTURES)
    assert any("6 of the rows" in note for note in data.notes)
    for name in outside:
        with pytest.raises(ChartfitError, match="not a file inside"):
            Folder(folder).read(name)


def test_an_archive_is_never_unpacked(tmp_path):
    (tmp_path / "in").mkdir()
    path = write_zip(tmp_path / "in" / "a.zip", {**PICTURES, "../out.png": png(np.zeros((2, 2)))})
    assert read(path).rows == 4
    assert sorted(each.name for each in tmp_path.rglob("*")) == ["a.zip", "in"]


def test_an_archive_that_inflates_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(media, "FREE_BYTES", 100_000)
    path = write_zip(tmp_path / "a.zip", {f"{n}.wav": bytes(200_000) for n in range(3)})
    with pytest.raises(ChartfitError, match="would unpack to"):
        read(path)


def test_members_are_read_within_bounds(tmp_path, monkeypatch):
    path = write_zip(tmp_path / "a.zip", PICTURES, zipfile.ZIP_BZIP2)
    with pytest.raises(ChartfitError, match="unusually compressed"):
        read(path)
    monkeypatch.setattr(stores, "MOST_FILE_BYTES", 10)
    with pytest.raises(ChartfitError, match="larger than"):
        Archive(write_zip(tmp_path / "b.zip", PICTURES)).read("red/150.png")


def test_an_archive_named_as_a_table_is_not_opened(tmp_path):
    inner = write_zip(tmp_path / "inner.zip", PICTURES).read_bytes()
    data = read(write_zip(tmp_path / "a.zip", {**PICTURES, "t.csv": inner}))
    assert any("an archive, not a table" in note for note in data.notes)


def test_damaged_and_huge_images_are_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(images, "MOST_PIXELS", 100)
    files = {**PICTURES, "bad.png": b"no picture", "huge.png": png(np.zeros((20, 20)))}
    data = read(write_zip(tmp_path / "a.zip", files))
    assert np.isnan(data.media.features).all(axis=1).sum() == 2
    assert any("2 of the image files" in note and "bad.png" in note for note in data.notes)


def test_other_folders_and_files_are_left_to_other_readers(tmp_path):
    code = write_folder(tmp_path / "code", {f"{n}.txt": b"x = 1" for n in range(20)} | PICTURES)
    empty = write_folder(tmp_path / "empty", {"a.png": b"", "b.png": b""})
    book = write_zip(tmp_path / "a.xlsx", {**PICTURES, "[Content_Types].xml": b""})
    table = write_zip(tmp_path / "t.zip", {"t.csv": b"a\n1"})
    for path in (code, empty, book, table, code / "1.txt"):
        assert read_media(path, ReadOptions(), read) is None


def test_a_folder_of_documents_becomes_a_text_column(tmp_path):
    texts, subjects = stories(30)
    files = {f"{subjects[n]}/{n:02}.txt": text.encode() for n, text in enumerate(texts)}
    data = read(write_zip(tmp_path / "a.zip", files))
    assert data.column("text").kind == "text"
    assert {row["text"] for row in data.records(np.arange(30))} == set(texts)


@pytest.mark.parametrize("dtype", ["uint8", "int16", "int32", "float32"])
@pytest.mark.parametrize("rate", [8_000, 44_100])
def test_a_tone_is_heard_at_its_pitch_and_volume(dtype, rate):
    wave = 0.5 * np.sin(2 * np.pi * 1_000 * np.arange(rate // 2) / rate)
    if dtype != "float32":
        half = 2 ** (8 * np.dtype(dtype).itemsize - 1)
        wave = np.round(wave * half + half * (dtype == "uint8"))
    stored = io.BytesIO()
    wavfile.write(stored, rate, np.column_stack([wave, wave]).astype(dtype))
    facts, _ = sounds.describe(stored.getvalue())
    assert facts["mean frequency (Hz)"] == pytest.approx(1_000, abs=5)
    assert facts["loudness (dB)"] == pytest.approx(10 * np.log10(0.125), abs=0.1)
    clip_rate, clip = wavfile.read(io.BytesIO(sounds.clip(sounds.decode(stored.getvalue()))[0]))
    assert np.abs(np.fft.rfft(clip)).argmax() * clip_rate / len(clip) == pytest.approx(1_000, abs=3)


def test_silence_and_a_single_sample_have_finite_features():
    for samples in (np.zeros(800), np.ones(1)):
        stored = io.BytesIO()
        wavfile.write(stored, 8_000, samples.astype("int16"))
        assert np.isfinite(sounds.describe(stored.getvalue())[1]).all()


@pytest.mark.parametrize("mode", ["1", "P", "LA", "CMYK", "I;16", "F"])
def test_every_colour_mode_keeps_dark_and_light_apart(mode):
    stored = io.BytesIO()
    Image.fromarray(np.uint8([[0] * 4 + [255] * 4] * 8)).convert(mode).save(stored, "TIFF")
    assert images.describe(stored.getvalue())[0]["brightness"] == pytest.approx(0.5, abs=0.02)


def test_the_spoken_digits_are_joined_to_their_table(corpus):
    data = read(corpus / "audio" / "digits.csv")
    assert data.media.kind == "sound"
    assert np.isfinite(data.media.features).all(axis=1).sum() == 120


def test_a_folder_of_images_is_still_a_hierarchy(tmp_path):
    (tmp_path / "photos").mkdir()
    for shade in range(3):
        Image.new("L", (8, 8), 80 * shade).save(tmp_path / "photos" / f"{shade}.png")
    (tmp_path / "notes.md").write_text("three greys")
    data = recommender.read(tmp_path)
    assert data.rows == 3
    assert data.to_dict()["tree"] == {"nodes": 6, "leaves": 4, "height": 2}
    assert recommender.chart(data, "treemap").metrics["visible_nodes"] == 1
    assert recommender.recommend(data).recommended[0].technique.endswith("projection")


def test_a_table_of_images_in_folders_gets_a_map_before_a_treemap(tmp_path):
    paths = [f"{folder}/{shade}.png" for folder in ("cats", "dogs") for shade in range(12)]
    for at, path in enumerate(paths):
        (tmp_path / path).parent.mkdir(exist_ok=True)
        Image.new("L", (8, 8), 10 * at).save(tmp_path / path)
    (tmp_path / "list.csv").write_text("path,rating\n" + "".join(f"{p},1\n" for p in paths))
    data = recommender.read(tmp_path / "list.csv")
    assert data.tree is not None
    assert recommender.recommend(data).recommended[0].technique.endswith("projection")
