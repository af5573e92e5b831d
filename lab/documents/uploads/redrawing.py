"""Draws an uploaded picture anew."""

import warnings
from io import BytesIO

from PIL import Image, ImageOps

from uncertainty.messages import BudgetError, gettext_noop, refusal

FORMATS = ("PNG", "JPEG", "GIF", "BMP", "WEBP", "TIFF")
MOST_PIXELS = 40_000_000
# Memory also grows with the number of rows, however short they are.
LONGEST_SIDE = 30_000
# 600 dots an inch at the size at which a letterhead shows it.
PRINTED = (1400, 600)


def redraw(content: bytes) -> bytes:
    """A PNG, upright and in RGB on white, so that nothing else of the upload reaches a PDF."""
    try:
        image = _decoded(content)
    except Image.DecompressionBombError:
        raise refusal(
            gettext_noop("This picture has more than 40 million pixels. Save it smaller.")
        ) from None
    except BudgetError:
        raise
    except (OSError, ValueError, SyntaxError):
        raise refusal(
            gettext_noop("This is not a picture that Traza can read. Save it as PNG or JPEG.")
        ) from None
    image.thumbnail(PRINTED)
    paper = Image.new("RGB", image.size, "white")
    paper.paste(image, mask=image)
    paper.save(png := BytesIO(), "PNG", optimize=True)
    return png.getvalue()


def _decoded(content: bytes) -> Image.Image:
    with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
        image = Image.open(BytesIO(content), formats=FORMATS)
    if image.width * image.height > MOST_PIXELS:
        raise Image.DecompressionBombError
    if max(image.size) > LONGEST_SIDE:
        raise refusal(
            gettext_noop("This picture is more than %(limit)s pixels high or wide. Save it smaller."),
            limit=LONGEST_SIDE,
        )
    ImageOps.exif_transpose(image, in_place=True)
    return image.convert("RGBA")
