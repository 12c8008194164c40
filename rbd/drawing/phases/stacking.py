"""Join finished pictures into one file: one under another, or in a PDF file each on its own pages."""

import io
import re
from collections.abc import Mapping, Sequence

from ...base import limits
from ...base.errors import LimitError, visible
from ..idle import PALE

_GAP = 16  # points between two pictures, with a rule in the middle
_PIXELS_PER_POINT = 2
_SVG_HEAD = re.compile(r'<svg width="([\d.]+)pt" height="([\d.]+)pt"')


def stacked(pictures: Mapping[str, bytes], form: str) -> bytes:
    """Return one file in the format `form` that has all the pictures, which are given by their titles."""
    if form == "pdf":
        return _as_pages(pictures)
    files = list(pictures.values())
    return _stacked_svg(files) if form == "svg" else _stacked_png(files)


def _as_pages(pictures: Mapping[str, bytes]) -> bytes:
    from pypdf import PdfWriter

    book = PdfWriter()
    for title, picture in pictures.items():
        book.append(io.BytesIO(picture), visible(title))
    stream = io.BytesIO()
    book.write(stream)
    return stream.getvalue()


def _stacked_svg(files: Sequence[bytes]) -> bytes:
    texts = [file.decode() for file in files]
    sizes = [tuple(map(float, _SVG_HEAD.findall(text)[0])) for text in texts]
    full_width = max(width for width, _ in sizes)
    elements = []
    top = 0.0
    for number, (text, (width, height)) in enumerate(zip(texts, sizes)):
        if number:
            elements.append(f'<path d="M0,{top + _GAP / 2:g}H{full_width:g}" stroke="{PALE}"/>')
            top += _GAP
        head = f'<svg x="{(full_width - width) / 2:g}" y="{top:g}" width="{width:g}" height="{height:g}"'
        inner = _SVG_HEAD.sub(head, text[text.index("<svg") :], count=1)
        elements.append(inner.replace('<g id="', f'<g id="phase{number + 1}_'))  # an id must be unique in the file
        top += height
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8" standalone="no"?>',
            f'<svg width="{full_width:g}pt" height="{top:g}pt" viewBox="0 0 {full_width:g} {top:g}"'
            ' xmlns="http://www.w3.org/2000/svg">',
            '<rect width="100%" height="100%" fill="white"/>',
            *elements,
            "</svg>\n",
        ]
    ).encode()


def png_size(file: bytes) -> tuple[int, int]:
    """Return the width and the height of a PNG file, in pixels."""
    from PIL import Image

    return Image.open(io.BytesIO(file)).size


def stacked_png_size(sizes: Sequence[tuple[int, int]]) -> tuple[int, int]:
    """Return the width and the height of pictures of these sizes when they are stacked, or raise LimitError."""
    width = max(width for width, _ in sizes)
    height = sum(height for _, height in sizes) + _GAP * _PIXELS_PER_POINT * (len(sizes) - 1)
    if width * height > limits.STACKED_PIXELS:
        raise LimitError(
            f"the phases together are too large for a PNG file, with more than {limits.STACKED_PIXELS:,} pixels",
            "Write SVG or PDF, or give --phase.",
        )
    return width, height


def _stacked_png(files: Sequence[bytes]) -> bytes:
    from PIL import Image

    images = [Image.open(io.BytesIO(file)) for file in files]
    gap = _GAP * _PIXELS_PER_POINT
    width, height = stacked_png_size([image.size for image in images])
    whole = Image.new("RGB", (width, height), "white")
    top = 0
    for image in images:
        if top:
            whole.paste(PALE, (0, top - gap // 2, width, top - gap // 2 + _PIXELS_PER_POINT))
        whole.paste(image.convert("RGB"), ((width - image.width) // 2, top))
        top += image.height + gap
    stream = io.BytesIO()
    whole.save(stream, "png")
    return stream.getvalue()
