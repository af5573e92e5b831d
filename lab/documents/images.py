"""A logo as people upload it, made safe to print."""

import warnings
from io import BytesIO

from django.utils.translation import gettext as _
from PIL import Image, ImageOps

from lab.refusal import Refusal

FORMATS = ("PNG", "JPEG", "GIF", "BMP", "WEBP", "TIFF")
MOST_PIXELS = 40_000_000
# 600 dots an inch at the size at which a letterhead shows it.
PRINTED = (1400, 600)


def as_png(content: bytes, *, field: str) -> bytes:
    """Drawn anew, upright and in RGB on white, so that nothing else of the upload reaches a PDF."""
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            image = Image.open(BytesIO(content), formats=FORMATS)
        if image.width * image.height > MOST_PIXELS:
            raise Image.DecompressionBombError
        upright = ImageOps.exif_transpose(image).convert("RGBA")
    except Image.DecompressionBombError as error:
        raise Refusal(
            _("This picture has more than 40 million pixels. Save it smaller."), field=field
        ) from error
    except (OSError, ValueError, SyntaxError) as error:
        raise Refusal(
            _("This is not a picture that Traza can read. Save it as PNG or JPEG."), field=field
        ) from error
    upright.thumbnail(PRINTED)
    paper = Image.new("RGB", upright.size, "white")
    paper.paste(upright, mask=upright)
    paper.save(png := BytesIO(), "PNG", optimize=True)
    return png.getvalue()
