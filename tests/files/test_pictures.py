from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import tpam_brian as tb

rng = np.random.default_rng(0)
PIXELS = rng.integers(0, 256, (16, 3), np.uint8)[rng.integers(0, 16, (24, 36))]
COLOUR, GREY = Image.fromarray(PIXELS), Image.fromarray(PIXELS[..., 0])


def loaded(image, name, **options):
    image.save(name, **options)
    return tb.load_pictures([name])[0]


def test_a_picture_is_the_box_average_of_its_central_square():
    expected = PIXELS[:, 6:30].reshape(12, 2, 12, 2, 3).mean(axis=(1, 3)) / 255
    np.testing.assert_allclose(loaded(COLOUR, "a.png"), expected, atol=1e-6)
    np.testing.assert_allclose(loaded(COLOUR, "a.jpg", quality=100, subsampling=0), expected, atol=0.02)


@pytest.mark.parametrize(
    ("image", "name"),
    [(COLOUR, "a.bmp"), (COLOUR, "a.TIFF"), (COLOUR, "a.webp"), (COLOUR.quantize(16), "a.gif"),
     (COLOUR.quantize(16), "a.png"), (COLOUR.convert("RGBA"), "a.png"), (COLOUR.convert("CMYK"), "a.tif")],
)  # fmt: skip
def test_lossless_colour_forms_agree(image, name):
    assert np.array_equal(loaded(image, name, lossless=True), loaded(COLOUR, "plain.png"))


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_lossless_grey_forms_agree(name):
    for image in (GREY.convert("RGB"), GREY.convert("LA"), Image.fromarray(np.asarray(GREY, np.uint16) * 257)):
        assert np.array_equal(loaded(image, name), loaded(GREY, "plain.png"))


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_exif_rotation(name):
    exif = Image.Exif()
    exif[0x0112] = 6
    assert np.array_equal(loaded(COLOUR.rotate(90, expand=True), name, exif=exif), loaded(COLOUR, "plain.png"))


def test_transparent_is_white():
    assert (loaded(Image.new("RGBA", (5, 5), (9, 9, 9, 0)), "a.png") == 1).all()


def test_a_folder_with_clutter():
    Path("photos/older").mkdir(parents=True)
    for name in (".DS_Store", "._café 2.jpg", "Thumbs.db", "notes.txt"):
        Path("photos", name).write_bytes(b"\0\5\26\7")
    expected = [loaded(GREY.resize((7, 90)), "photos/a.PNG"), loaded(COLOUR, "photos/Café 2.JPG")]
    assert np.array_equal(tb.load_pictures("photos"), expected)


def test_damaged_and_huge_pictures_are_named():
    COLOUR.save("cut.png")
    Path("cut.png").write_bytes(Path("cut.png").read_bytes()[:200])
    Path("text.jpg").write_text("hello")
    Image.new("1", (10_000, 10_000)).save("huge.png")
    for name, cause in [("cut.png", "cannot be read"), ("text.jpg", "cannot be read"), ("huge.png", "has more than")]:
        with pytest.raises(tb.InputError, match=f"{name} {cause}"):
            tb.load_pictures([name])
