"""The invented laboratory's certificate settings."""

from io import BytesIO

from PIL import Image, ImageDraw

from certificates.models import CertificateSettings
from certificates.settings import save_settings
from lab.accounts.models import User


def set_letterhead(manager: User) -> None:
    settings = CertificateSettings(
        pattern="DEMO-{YYYY}-{NNNN}",
        yearly_reset=True,
        wording_en="The results are traceable to the International System of Units (SI).",
        wording_es="Los resultados son trazables al Sistema Internacional de Unidades (SI).",
    )
    save_settings(settings, by=manager, images={"logo": _logo()})


def print_annexes(manager: User) -> None:
    settings = CertificateSettings.current()
    settings.budget_annex = settings.validation_annex = True
    save_settings(settings, by=manager)


def _logo() -> bytes:
    """A globe's meridians."""
    image = Image.new("RGB", (1200, 1200), "white")
    pen = ImageDraw.Draw(image)
    for inset in (20, 250, 480):
        pen.ellipse((inset, 20, 1200 - inset, 1180), outline="#0b5670", width=36)
    pen.line((30, 600, 1170, 600), fill="#d1782c", width=36)
    image.save(png := BytesIO(), "PNG")
    return png.getvalue()
