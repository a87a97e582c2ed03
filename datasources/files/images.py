"""Turns an uploaded picture into WebP that carries pixels and nothing else."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from math import ceil, prod, sqrt
from typing import IO, NamedTuple

import pi_heif
from PIL import Image, ImageCms, ImageOps, PngImagePlugin
from PIL.JpegImagePlugin import JpegImageFile

from core.errors import ApiError, Reason, bad_input

LONGEST_SIDE = 4_096
THUMBNAIL_SIDE = 400
MOST_TRANSPARENT_PIXELS = 8_000_000
# A JPEG can be decoded at half size in a quarter of the memory. Phones' largest halve to this.
_LEAST_DRAFT_SIDE = 4_000
# A decoder needs memory for each row, so a thin picture costs more than its pixels.
_MOST_PIXELS_A_SIDE = 65_535
_FORMATS = ("JPEG", "PNG", "WEBP", "HEIF")
_SIGNATURE = re.compile(rb"\xff\xd8\xff|\x89PNG|RIFF....WEBP|....ftyp(he[iv].|m[is]f1)", re.DOTALL)
# A scan's marker and length, and then its number of components. Encoders write about ten.
_SCAN = re.compile(rb"\xff\xda\x00[\x08\x0a\x0c\x0e]([\x01-\x04])")
_MOST_SCANS = 100
_STRIP_PIXELS = 2**20
# Measured: what each step holds besides the picture itself.
_DECODER_BYTES_A_PIXEL = {"WEBP": 12, "HEIF": 3}
_STRIPS_BYTES = 32 * 2**20
_OPAQUE_ENCODER_BYTES_A_PIXEL = 10
_TRANSPARENT_ENCODER_BYTES_A_PIXEL = 30

pi_heif.register_heif_opener(thumbnails=False, depth_images=False, aux_images=False)
Image.MAX_IMAGE_PIXELS = None  # `_open` applies the configured limit instead.
PngImagePlugin.MAX_TEXT_MEMORY = 8 * 2**20  # Text is inflated before any memory is set aside.
# Blocks this large go back to the system when freed, so a worker shrinks again after a photo.
Image.core.set_block_size(64 * 2**20)  # type: ignore[attr-defined]
warnings.filterwarnings("ignore", module="PIL")  # About damaged metadata, which is dropped anyway.


class Converted(NamedTuple):
    full: bytes
    thumbnail: bytes
    width: int
    height: int


class Abandoned(Exception):
    """Nobody waits for the picture any more."""


def memory_needed(file: IO[bytes], most_pixels: int) -> int:
    """The most bytes that `convert` holds at once, from the header alone. Call it in a thread."""
    with _damage():
        source = _open(file, most_pixels)
        whole = source.width * source.height
        held = _coefficients(source, file) if isinstance(source, JpegImageFile) else 0
        _draft(source)
        decoded = source.width * source.height * (1 if source.mode in ("1", "L", "P") else 4)
        held += whole * _DECODER_BYTES_A_PIXEL.get(source.format or "", 0)
        if source.format == "HEIF" and source.has_transparency_data:
            held += whole
        width, height = _fitted(source.size)
        shrunk = 4 * width * height
        encoder = _OPAQUE_ENCODER_BYTES_A_PIXEL * width * height
        if source.has_transparency_data:
            transparent = min(width * height, MOST_TRANSPARENT_PIXELS)
            encoder = max(encoder, _TRANSPARENT_ENCODER_BYTES_A_PIXEL * transparent)
    steps = (decoded + held, decoded + shrunk + _STRIPS_BYTES, shrunk + encoder)
    return max(steps) + file.seek(0, io.SEEK_END)


def convert(
    file: IO[bytes], most_pixels: int, wanted: Callable[[], bool] = lambda: True
) -> Converted:
    """Slow: call it in a thread. An animation gives its first frame."""

    def go_on() -> None:
        if not wanted():
            raise Abandoned

    with _damage():
        source = _open(file, most_pixels)
        _draft(source)
        source.load()
        picture = _shrunk(source, go_on)
        del source  # The decoded original is by far the largest thing held.
        picture = _finished(picture)
    go_on()
    full, size = _webp(picture), picture.size
    picture.thumbnail((THUMBNAIL_SIDE, THUMBNAIL_SIDE))
    return Converted(full, _webp(picture), *size)


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except (ApiError, Abandoned):
        raise
    except Exception as error:  # Each decoder has its own errors for a damaged file.
        raise bad_input(Reason("IMAGE_DAMAGED", "The image is damaged or cut off.")) from error


def _open(file: IO[bytes], most_pixels: int) -> Image.Image:
    """Reads only the header."""
    file.seek(0)
    if not _SIGNATURE.match(file.read(12)):
        raise bad_input(Reason("NOT_AN_IMAGE", "The file is not a JPEG, PNG, WebP or HEIC image."))
    file.seek(0)
    source = Image.open(file, formats=_FORMATS)
    if source.width * source.height > most_pixels:
        raise bad_input(
            Reason(
                "IMAGE_TOO_MANY_PIXELS",
                "The image has more than {most:,} pixels.",
                most=most_pixels,
            )
        )
    if max(source.size) > _MOST_PIXELS_A_SIDE:
        raise bad_input(
            Reason(
                "IMAGE_SIDE_TOO_LONG",
                "The image has a side of over {most:,} pixels.",
                most=_MOST_PIXELS_A_SIDE,
            )
        )
    return source


def _coefficients(source: JpegImageFile, file: IO[bytes]) -> int:
    """A JPEG of several scans is kept whole until the last, and each scan passes over it all."""
    file.seek(0)
    scans = [found[1][0] for found in islice(_SCAN.finditer(file.read()), _MOST_SCANS + 1)]
    if len(scans) > _MOST_SCANS:
        raise bad_input(
            Reason("IMAGE_TOO_MANY_SCANS", "The JPEG has more than {most} scans.", most=_MOST_SCANS)
        )
    if not source.info.get("progressive") and min(scans, default=0) >= source.layers:
        return 0
    samples = [across * down for _, across, down, _ in source.layer]
    return int(2 * source.width * source.height * sum(samples) // max(samples))


def _draft(source: Image.Image) -> None:
    if (scale := _LEAST_DRAFT_SIDE / max(source.size)) < 1:
        source.draft(None, (ceil(source.width * scale), ceil(source.height * scale)))


def _fitted(size: tuple[int, int]) -> tuple[int, int]:
    scale = min(1, LONGEST_SIDE / max(size))
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))


def _shrunk(source: Image.Image, go_on: Callable[[], None]) -> Image.Image:
    """Works a strip at a time. On the whole picture, each step would hold another copy of it."""
    width, height = _fitted(source.size)
    scale = source.height / height
    rows = max(1, int(_STRIP_PIXELS / source.width / scale))
    margin = ceil(2 * scale) + 1  # As far as the bicubic filter reaches.
    picture = None
    for row in range(0, height, rows):
        go_on()
        count = min(rows, height - row)
        start, end = row * scale, min((row + count) * scale, source.height)
        top, bottom = max(0, int(start) - margin), min(source.height, ceil(end) + margin)
        strip = _in_colour(source.crop((0, top, source.width, bottom)))
        box = (0, start - top, source.width, end - top)
        picture = picture or Image.new(strip.mode, (width, height), None)
        if (width, height) == source.size:
            picture.paste(strip, (0, top))
        else:
            picture.paste(strip.resize((width, count), box=box), (0, row))
    assert picture
    picture.info = {key: one for key, one in source.info.items() if key != "transparency"}
    return picture


def _in_colour(picture: Image.Image) -> Image.Image:
    if picture.mode.startswith("I"):  # Converting 16-bit grey would clip it to white.
        picture = picture.point(lambda value: value / 257).convert("L")
    mode = "RGBA" if picture.has_transparency_data else "RGB"
    return picture if picture.mode in ("CMYK", mode) else picture.convert(mode)


def _finished(picture: Image.Image) -> Image.Image:
    """Upright, in sRGB, and with no metadata."""
    profile = picture.info.get("icc_profile")
    mode = "RGBA" if picture.mode == "RGBA" else "RGB"
    with suppress(Exception):  # Damaged EXIF is no reason to refuse the picture.
        ImageOps.exif_transpose(picture, in_place=True)
    if profile:
        with suppress(ImageCms.PyCMSError):
            srgb = ImageCms.createProfile("sRGB")
            converted = ImageCms.profileToProfile(
                picture, io.BytesIO(profile), srgb, outputMode=mode
            )
            picture = converted or picture
    if picture.mode != mode:
        picture = picture.convert(mode)
    if mode == "RGBA" and picture.getchannel("A").getextrema()[0] == 255:
        picture = picture.convert("RGB")
    elif mode == "RGBA" and (share := MOST_TRANSPARENT_PIXELS / prod(picture.size)) < 1:
        side = int(max(picture.size) * sqrt(share)) - 1
        picture.thumbnail((side, side))
    picture.info = {}
    return picture


def _webp(picture: Image.Image) -> bytes:
    out = io.BytesIO()
    # Transparency is kept without loss, which at any more effort takes more memory still.
    picture.save(out, "WEBP", quality=82, method=0 if picture.mode == "RGBA" else 2)
    return out.getvalue()
