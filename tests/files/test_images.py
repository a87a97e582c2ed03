"""What becomes of a picture. The HEIC sample is `sideways()` saved in that format."""

import asyncio
import io
import struct
import threading
import zlib
from pathlib import Path

import pytest
from PIL import ExifTags, Image, ImageCms, PngImagePlugin

from datasources.files import images
from tests.files.helpers import as_photo, message, refusal
from tests.support.files import fetch_image, picture, send_file, upload_image

HEIC = (Path(__file__).parent / "samples" / "sideways.heic").read_bytes()
RED, BLUE = (255, 0, 0), (0, 0, 255)
# Where the corner that is stored top left is shown, for each EXIF orientation.
CORNERS = {1: (0, 0), 2: (1, 0), 3: (1, 1), 4: (0, 1), 5: (0, 0), 6: (1, 0), 7: (1, 1), 8: (0, 1)}


def saved(image, format, **options):
    out = io.BytesIO()
    image.save(out, format, **options)
    return out.getvalue()


def sideways(format, orientation=6, **options):
    """Blue with a red top left quarter, and tagged with a camera and a position."""
    image = Image.new("RGB", (96, 64), BLUE)
    image.paste(RED, (0, 0, 48, 32))
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    exif[ExifTags.Base.Make] = "SecretCamera"
    exif[ExifTags.IFD.GPSInfo] = {1: "N", 2: (37.0, 33.0, 59.0), 3: "E", 4: (126.0, 58.0, 40.0)}
    return saved(image, format, exif=exif.tobytes(), **options)


def claiming(width, height):
    """A small PNG whose header states another size."""
    data = picture()
    header = b"IHDR" + struct.pack(">II", width, height) + data[24:29]
    return data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:]


async def converted(client, data):
    return await fetch_image(
        client.endpoint, (await as_photo(client, await upload_image(client, data)))["url"]
    )


async def test_each_format_comes_out_upright_as_webp_with_nothing_but_pixels(moim):
    user, notes = await moim.user(), PngImagePlugin.PngInfo()
    notes.add_text("Author", "SecretName")
    xmp = b"<x:xmpmeta>SecretPlace</x:xmpmeta>"
    cases = [(sideways("JPEG", n, comment="SecretNote", xmp=xmp), n) for n in CORNERS]
    cases += [(sideways("PNG", pnginfo=notes), 6), (sideways("WEBP", xmp=xmp), 6), (HEIC, 6)]
    cases += [(sideways("MPO", save_all=True, append_images=[Image.new("RGB", (8, 8))]), 6)]
    for data, orientation in cases:
        assert b"SecretCamera" in data
        photo = await as_photo(user, await upload_image(user, data))
        width, height = (96, 64) if orientation < 5 else (64, 96)
        assert (photo["width"], photo["height"]) == (width, height)
        for url in (photo["url"], photo["thumbnailUrl"]):
            stored = (await moim.http.get(url)).content
            # The one chunk of a plain WebP fills the file.
            assert stored[8:16] == b"WEBPVP8 "
            assert int.from_bytes(stored[16:20], "little") == len(stored) - 20
            shown = Image.open(io.BytesIO(stored))
            for x, y in set(CORNERS.values()):
                colour = shown.getpixel((5 + x * (width - 10), 5 + y * (height - 10)))
                expected = RED if (x, y) == CORNERS[orientation] else BLUE
                assert colour == pytest.approx(expected, abs=12), (data[:12], orientation)


@pytest.mark.filterwarnings("ignore:Corrupt EXIF")
async def test_colours_and_transparency_survive(moim):
    user, size = await moim.user(), (16, 16)
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    frames = {"save_all": True, "append_images": [Image.new("RGB", size, BLUE)]}
    for name, (data, expected) in {
        "grey": (saved(Image.new("L", size, 100), "JPEG"), (100, 100, 100)),
        "16-bit": (saved(Image.new("I;16", size, 25_700), "PNG"), (100, 100, 100)),
        "1-bit": (saved(Image.new("1", size, 1), "PNG"), (255, 255, 255)),
        "palette": (saved(Image.new("RGB", size, RED).convert("P"), "PNG"), RED),
        "CMYK": (saved(Image.new("CMYK", size, (0, 255, 255, 0)), "JPEG"), RED),
        "alpha": (
            saved(Image.new("RGBA", size, (*RED, 128)), "PNG", icc_profile=srgb),
            (*RED, 128),
        ),
        "grey alpha": (saved(Image.new("LA", size, (100, 128)), "PNG"), (100, 100, 100, 128)),
        "animation": (picture(size, format="WEBP", **frames), RED),
        "bad profile": (picture(format="JPEG", icc_profile=b"nonsense"), RED),
        "bad EXIF": (picture(format="JPEG", exif=b"Exif\0\0MM\0*\xff\xff\xff\xff"), RED),
    }.items():
        shown = await converted(user, data)
        assert shown.getpixel((8, 8)) == pytest.approx(expected, abs=6), name
        assert "icc_profile" not in shown.info


async def test_a_large_picture_is_scaled_down_and_a_small_one_never_up(moim):
    user = await moim.user()
    for given, full, small in [
        ((5_120, 100), (4_096, 80), (400, 8)),
        ((30, 900), (30, 900), (13, 400)),
        ((1, 1),) * 3,
    ]:
        photo = await as_photo(user, await upload_image(user, picture(given)))
        assert (await fetch_image(moim, photo["url"])).size == full
        assert (await fetch_image(moim, photo["thumbnailUrl"])).size == small
    for width, stored in ((8_064, (4_032, 16)), (7_000, (4_096, 19))):
        assert (await converted(user, picture((width, 32), format="JPEG"))).size == stored


async def test_content_decides_and_the_message_names_the_cause(moim):
    user = await moim.user()
    assert (
        await send_file(user, picture(), headers={"content-type": "text/plain"})
    ).status_code == 201
    for data, cause in [
        (b'<svg xmlns="http://www.w3.org/2000/svg"/>', "not a JPEG, PNG, WebP or HEIC"),
        (picture(format="GIF"), "not a JPEG, PNG, WebP or HEIC"),
        (picture(format="TIFF"), "not a JPEG, PNG, WebP or HEIC"),
        (sideways("JPEG")[:-100], "damaged or cut off"),
        (sideways("PNG")[:-100], "damaged or cut off"),
        (sideways("WEBP")[:60], "damaged or cut off"),
        (picture(format="AVIF"), "not a JPEG, PNG, WebP or HEIC"),
        (HEIC[:-40], "damaged or cut off"),
        (claiming(10_000, 5_001), "more than 50,000,000 pixels"),
        (claiming(1, 40_000_000), "a side of over 65,535 pixels"),
        (b"", "empty"),
    ]:
        response = await send_file(user, data, headers={"content-type": "image/png"})
        assert refusal(response) == (400, "BAD_USER_INPUT"), cause
        assert cause in message(response)


async def test_the_pixel_limit_is_exact_for_every_format(start):
    files = [HEIC, *map(sideways, ("JPEG", "PNG", "WEBP"))]
    for limit, status in ((96 * 64, 201), (96 * 64 - 1, 400)):
        user = await (await start(max_image_pixels=limit)).user()
        assert [(await send_file(user, data)).status_code for data in files] == [status] * 4


async def test_queries_are_answered_while_a_picture_is_converted(moim, monkeypatch):
    began, answered, convert = threading.Event(), threading.Event(), images.convert

    def slowly(*arguments):
        began.set()
        assert answered.wait(15)
        return convert(*arguments)

    monkeypatch.setattr(images, "convert", slowly)
    user = await moim.user("민아")
    uploading = asyncio.create_task(upload_image(user))
    assert await asyncio.to_thread(began.wait, 15)
    assert await user.query("{ viewer { user { displayName } } }") == {
        "user": {"displayName": "민아"}
    }
    answered.set()
    await uploading
