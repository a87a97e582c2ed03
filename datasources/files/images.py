"""Turns an uploaded picture into WebP that carries pixels and nothing else."""

import io
import re
import warnings
from contextlib import suppress
from math import ceil
from typing import IO, NamedTuple

import pi_heif
from PIL import Image, ImageCms, ImageOps

from core.errors import ApiError, Reason, bad_input

LONGEST_SIDE = 4_096
THUMBNAIL_SIDE = 400
# A JPEG can be decoded at half size in a quarter of the memory. Phones' largest halve to this.
_LEAST_DRAFT_SIDE = 4_000
# A decoder needs memory for each row, so a thin picture costs more than its pixels.
_MOST_PIXELS_A_SIDE = 65_535
_FORMATS = ("JPEG", "PNG", "WEBP", "HEIF")
_SIGNATURE = re.compile(rb"\xff\xd8\xff|\x89PNG|RIFF....WEBP|....ftyp(he[iv].|m[is]f1)", re.DOTALL)

pi_heif.register_heif_opener(thumbnails=False, depth_images=False, aux_images=False)
Image.MAX_IMAGE_PIXELS = None  # `convert` applies the configured limit instead.
# Blocks this large go back to the system when freed, so a worker shrinks again after a photo.
Image.core.set_block_size(64 * 2**20)  # type: ignore[attr-defined]
warnings.filterwarnings("ignore", module="PIL")  # About damaged metadata, which is dropped anyway.


class Converted(NamedTuple):
    full: bytes
    thumbnail: bytes
    width: int
    height: int


def convert(file: IO[bytes], most_pixels: int) -> Converted:
    """Slow: call it in a thread. An animation gives its first frame."""
    if not _SIGNATURE.match(file.read(12)):
        raise bad_input(Reason("NOT_AN_IMAGE", "The file is not a JPEG, PNG, WebP or HEIC image."))
    file.seek(0)
    try:
        with Image.open(file, formats=_FORMATS) as source:
            # Only the header has been read so far.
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
            picture = _pixels(source)
    except ApiError:
        raise
    except Exception as error:  # Each decoder has its own errors for a damaged file.
        raise bad_input(Reason("IMAGE_DAMAGED", "The image is damaged or cut off.")) from error
    full, size = _webp(picture), picture.size
    picture.thumbnail((THUMBNAIL_SIDE, THUMBNAIL_SIDE))
    return Converted(full, _webp(picture), *size)


def _pixels(source: Image.Image) -> Image.Image:
    """Upright, in sRGB, no larger than the longest side allows, with no metadata."""
    if (scale := _LEAST_DRAFT_SIDE / max(source.size)) < 1:
        source.draft(None, (ceil(source.width * scale), ceil(source.height * scale)))
    source.load()
    profile, picture = source.info.get("icc_profile"), source
    if picture.mode.startswith("I"):  # Converting 16-bit grey would clip it to white.
        picture = picture.point(lambda value: value / 257).convert("L")
    mode = "RGBA" if picture.has_transparency_data else "RGB"
    if picture.mode not in ("CMYK", mode):
        picture = picture.convert(mode)
    picture.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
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
    picture.info = {}
    return picture


def _webp(picture: Image.Image) -> bytes:
    out = io.BytesIO()
    picture.save(out, "WEBP", quality=82, method=2)
    return out.getvalue()
