"""A logo or an accreditation mark. It is drawn anew as a PNG, so nothing else in the upload is kept."""

from io import BytesIO
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy
from PIL import Image, ImageOps

_MAX_BYTES = 5 * 2**20
_MAX_PIXELS = 25_000_000
_KEPT_SIZE = (900, 900)  # 300 dpi at the widest that a certificate prints it


class PictureField(forms.FileField):
    """Cleans to PNG bytes, or None if no file was chosen."""

    def __init__(self, **options: Any) -> None:
        widget = forms.FileInput({"accept": "image/png,image/jpeg"})
        super().__init__(required=False, widget=widget, help_text=gettext_lazy("PNG or JPEG, up to 5 MB."), **options)

    def clean(self, data: Any, initial: Any = None) -> bytes | None:
        upload = super().clean(data)
        if not upload:
            return None
        try:
            with Image.open(upload, formats=["PNG", "JPEG"]) as opened:
                if upload.size > _MAX_BYTES or opened.width * opened.height > _MAX_PIXELS:
                    raise ValueError(upload.name)
                picture = ImageOps.exif_transpose(opened).convert("RGBA")
        except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
            raise ValidationError(gettext_lazy("Give a PNG or JPEG picture of up to 5 MB and 25 megapixels.")) from None
        picture.thumbnail(_KEPT_SIZE)
        picture.info.clear()
        png = BytesIO()
        picture.save(png, "PNG")
        return png.getvalue()
