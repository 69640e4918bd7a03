from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps
from skimage.color import rgb2lab

import tpam_brian as tb
from tpam_brian.files.pictures import read_pictures

SIDE = 32
y, x = np.mgrid[0 : 1 : SIDE * 1j, 0 : 1 : SIDE * 1j]
GREY = 0.7 * x + 0.3 * y**2
COLOUR = np.dstack([GREY, y, 1 - x * y])
ALPHA = (0.2 + 0.8 * y)[..., None]
OVER_WHITE = COLOUR * ALPHA + 1 - ALPHA


def whole(values, white, dtype):
    return np.round(values * white).astype(dtype)


def loaded(samples, name="a.tif", **options):
    tifffile.imwrite(name, samples, **options)
    return tb.load_pictures(name, SIDE)[0]


def retag(**tags):
    with tifffile.TiffFile("a.tif", mode="r+b") as tiff:
        for name, value in tags.items():
            tiff.pages[0].tags[name].overwrite(value)
    return tb.load_pictures("a.tif", SIDE)[0]


def assert_shows(picture, expected, tolerance=0.005):
    np.testing.assert_allclose(picture, np.broadcast_to(np.atleast_3d(expected), picture.shape), atol=tolerance)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("dtype", "black", "white"),
    [
        *[("u2", 0, 2**bits - 1) for bits in (8, 10, 11, 12, 13, 14, 16)],
        *[("u1", 0, 255), ("u4", 0, 65535), ("u4", 0, 2**32 - 1), ("u8", 0, 2**24 - 1), ("i4", 0, 255)],
        *[("i1", -128, 127), ("i2", 0, 32767), ("i2", -32768, 32767), ("i2", -1024, 3071), ("i4", 0, 2**31 - 1)],
        *[("f2", 0, 1), ("f8", 0, 1), ("f4", -1, 1), ("f4", 0, 255), ("f4", 0, 65535), ("f4", 0, 100)],
        *[("f4", 0, 1e-6), ("f8", 0, 1e60), ("f4", -3, 5), ("f4", -90, -30)],
    ],
)
def test_sample_types(dtype, black, white, order):
    samples = black + (white - black) * COLOUR
    samples = (samples if dtype[0] == "f" else samples.round()).astype(dtype)
    assert_shows(loaded(samples[..., 0], byteorder=order), GREY)
    assert_shows(
        loaded(np.moveaxis(samples, 2, 0), byteorder=order, photometric="rgb", planarconfig="separate"), COLOUR
    )


@pytest.mark.parametrize(
    "options",
    [{"compression": name} for name in ("lzw", "zlib", "packbits", "zstd", "lzma")]
    + [{"compression": "lzw", "predictor": True, "byteorder": ">"}, {"tile": (48, 16)}, {"bigtiff": True}],
    ids=str,
)
def test_storage(options):
    for samples in (whole(COLOUR, 255, "u1"), whole(COLOUR, 65535, "u2"), COLOUR.astype("f4")):
        assert_shows(loaded(samples, photometric="rgb", **options), COLOUR)


def test_floats_that_libtiff_wrote_with_swapped_bytes():
    assert_shows(loaded(GREY.astype("f4").byteswap(), compression="zlib", predictor=True, byteorder=">"), GREY)


@pytest.mark.parametrize(("order", "three_bytes"), [("<", slice(3)), (">", slice(1, 4))])
def test_24_bits(order, three_bytes):
    packed = whole(GREY[..., None], 2**24 - 1, f"{order}u4").view("u1")[..., three_bytes]
    tifffile.imwrite("a.tif", packed.reshape(SIDE, -1), byteorder=order, metadata=None)
    assert_shows(retag(BitsPerSample=24, ImageWidth=SIDE), GREY)


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("compression", [None, "lzw", "jpeg"])
def test_orientations(orientation, compression):
    samples = whole(np.pad(COLOUR, [(0, 0), (8, 8), (0, 0)], "edge"), 255, "u1")
    image = Image.fromarray(samples)
    image.getexif()[0x0112] = orientation
    ImageOps.exif_transpose(image).save("upright.png")
    picture = loaded(samples, compression=compression, extratags=[(274, "H", 1, orientation)])
    assert_shows(picture, tb.load_pictures("upright.png", SIDE)[0], 0.06 if compression == "jpeg" else 0)


def test_colour_models():
    assert_shows(loaded(GREY > 0.5, photometric="minisblack"), GREY > 0.5)
    assert_shows(loaded(GREY > 0.5, photometric="miniswhite"), GREY <= 0.5)
    for white, dtype in [(255, "u1"), (4095, "u2"), (65535, "u2")]:
        assert_shows(loaded(whole(1 - GREY, white, dtype), photometric="miniswhite"), GREY)
    colour_map = np.zeros((3, 65536), "u2")
    colour_map[:, : SIDE**2] = whole(COLOUR, 65535, "u2").reshape(-1, 3).T
    assert_shows(loaded(np.arange(SIDE**2, dtype="u2").reshape(SIDE, SIDE), colormap=colour_map), COLOUR)
    inks = whole(np.dstack([1 - COLOUR, y / 2]), 65535, "u2")
    assert_shows(loaded(inks, photometric="separated"), COLOUR * (1 - y[..., None] / 2))
    lab = (rgb2lab(COLOUR) * [655.35, 256, 256]).astype(int).astype("u2")
    assert_shows(loaded(lab, photometric="cielab"), COLOUR)


def test_ycbcr():
    ycbcr = np.asarray(Image.fromarray(whole(COLOUR, 255, "u1")).convert("YCbCr"))
    options = {"photometric": "ycbcr", "subsampling": (1, 1), "metadata": None}
    assert_shows(loaded(ycbcr, compression="lzw", **options), COLOUR, 0.02)
    assert_shows(loaded(np.moveaxis(ycbcr, 2, 0), planarconfig="separate", **options), COLOUR, 0.02)
    assert_shows(loaded(ycbcr, **options), COLOUR, 0.02)
    # Two lumas, and then the chroma that they share.
    pairs = np.dstack([ycbcr[:, ::2, 0], ycbcr[:, 1::2, 0], ycbcr[:, ::2, 1:]])
    tifffile.imwrite("a.tif", np.resize(pairs, ycbcr.shape), **options)
    assert_shows(retag(YCbCrSubSampling=(2, 1), StripByteCounts=pairs.size), COLOUR, 0.05)


@pytest.mark.parametrize(("white", "dtype"), [(255, "u1"), (4095, "u2"), (65535, "u2")])
def test_alpha(white, dtype, caplog):
    for kind, colours in [("unassalpha", COLOUR), ("assocalpha", COLOUR * ALPHA)]:
        samples = whole(np.dstack([colours, ALPHA]), white, dtype)
        assert_shows(loaded(samples, photometric="rgb", extrasamples=[kind]), OVER_WHITE, 0.01)
        assert_shows(loaded(samples[..., ::3], photometric="minisblack", extrasamples=[kind]), OVER_WHITE[..., 0], 0.01)
    assert_shows(loaded(whole(np.dstack([COLOUR, ALPHA]), white, dtype), photometric="rgb", extrasamples=[0]), COLOUR)
    assert "has further channels" in caplog.text


def test_a_dark_picture_stays_dark_where_its_scale_is_known(caplog):
    dark = GREY / 5
    assert_shows(loaded(dark), dark)
    assert_shows(loaded(whole(dark, 255, "u2") * 257), dark)
    assert_shows(loaded(whole(dark, 4095, "u2"), extratags=[(281, "H", 1, 4095)]), dark)
    assert not caplog.text
    assert_shows(loaded(whole(GREY, 4095, "u2"), extratags=[(281, "H", 1, 255)]), GREY)  # a tag that cannot be right
    assert_shows(loaded((GREY > 0.5).astype("u1")), (GREY > 0.5) / 255)
    assert "a.tif comes out nearly black" in caplog.text


def test_a_folder_shares_one_scale(caplog):
    for name, share in [("a.tif", 0.1), ("b.tif", 0.9)]:
        tifffile.imwrite(name, whole(share * GREY, 4095, "u2"))
    tifffile.imwrite("c.tif", GREY)
    for picture, share in zip(tb.load_pictures(".", SIDE), (0.1, 0.9, 1), strict=True):
        assert_shows(picture, share * GREY)
    assert "a.tif is read on a scale from 0 to 4095, chosen by its values. The same holds for 1 more." in caplog.text


def test_floats_past_their_range_and_with_gaps(caplog):
    assert_shows(loaded(1.2 * GREY - 0.1), (1.2 * GREY - 0.1).clip(0, 1))
    holed = np.where(x < y, np.nan, GREY)
    assert_shows(loaded(holed), np.nan_to_num(holed))
    assert "has pixels with no value" in caplog.text
    tifffile.imwrite("b.tif", np.nan_to_num(holed, nan=-9999), extratags=[(42113, "s", 0, "-9999")])
    for picture in read_pictures(["a.tif", "b.tif"], SIDE, transparent_as_missing=True):
        assert_shows(picture, holed)


@pytest.mark.parametrize(
    "options", [{}, {"imagej": True}, {"imagej": True, "truncate": True}, {"ome": True}, {"volumetric": True}], ids=str
)
def test_a_hyperstack_gives_its_first_plane(options, caplog):
    stack = np.zeros((1 if "volumetric" in options else 2, 5, SIDE, SIDE), "f4")
    stack[0, 0] = GREY
    assert_shows(loaded(stack, **options), GREY)
    assert "only the first is used" in caplog.text


def test_a_preview_is_no_frame(caplog):
    tifffile.imwrite("a.tif", GREY[::8, ::8], subfiletype=1)
    assert_shows(loaded(GREY, append=True), GREY)
    assert not caplog.text


@pytest.mark.parametrize("compression", [None, "lzw"])
def test_a_file_that_is_cut_short(compression):
    tifffile.imwrite("a.tif", whole(GREY, 255, "u1"), compression=compression, rowsperstrip=8)
    Path("a.tif").write_bytes(Path("a.tif").read_bytes()[:-100])
    with pytest.raises(tb.InputError, match=r"a\.tif cannot be read"):
        tb.load_pictures("a.tif")


def test_unusable_tiffs():
    with pytest.raises(tb.InputError, match="complex"):
        loaded(GREY.astype(complex))
    loaded(GREY)
    with pytest.raises(tb.InputError, match="more than 80 million pixels"):
        retag(ImageWidth=60_000, ImageLength=60_000)


@pytest.mark.parametrize("samples", [GREY.astype(np.float32), np.uint8(255 * GREY), np.uint8(255 * COLOUR)])
def test_without_a_photometric_tag_zero_is_black(samples):
    tifffile.imwrite("a.tif", samples)
    expected, content = tb.load_pictures("a.tif"), bytearray(Path("a.tif").read_bytes())
    with tifffile.TiffFile("a.tif") as tiff:
        content[tiff.pages[0].tags["PhotometricInterpretation"].offset] += 1  # now the harmless tag that follows it
    Path("a.tif").write_bytes(content)
    np.testing.assert_array_equal(tb.load_pictures("a.tif"), expected)
