"""Pictures for the formats that cannot show SVG: PNG for Word, PDF for LaTeX."""

import json
import math
import shutil
import struct
import zlib
from pathlib import Path, PurePosixPath
from typing import Literal

from tsgc.errors import InputError
from tsgc.rendering import fonts
from tsgc.rendering.job import PICTURE, RenderJob

_PIXELS_PER_INCH = 200
_PNG_HEADER = 33


def converted(job: RenderJob, suffix: Literal["png", "pdf"], target: Path) -> str:
    """Write every picture to `target`/figures, and return the document's text with those paths."""
    (target / "figures").mkdir(parents=True, exist_ok=True)
    renamed: dict[str, str] = {}
    for path in job.pictures:
        source = PurePosixPath(path)
        is_svg = path in job.drawings
        name = f"figures/{source.stem}{f'.{suffix}' if is_svg else source.suffix}"
        renamed[path] = name if name not in renamed.values() else name.replace("/", f"/{len(renamed)}-")
        if is_svg:
            (target / renamed[path]).write_bytes(drawn(job, path, suffix))
        else:
            shutil.copyfile(job.folder / path, target / renamed[path])
    return PICTURE.sub(lambda found: found["opening"] + renamed[found["path"]], job.text)


def drawn(job: RenderJob, path: str, suffix: Literal["png", "pdf"]) -> bytes:
    """Return a picture at its own size, drawn by Typst."""
    import typst

    page = (
        f"#set page(width: auto, height: auto, margin: 0pt)\n#image({json.dumps(path, ensure_ascii=False)})"
    )
    typefaces = fonts.for_text(job, job.drawings.get(path, b""))
    compiler = typst.Compiler(page.encode(), root=job.folder, font_paths=typefaces)
    try:
        if suffix == "png":
            content = compiler.compile(format="png", ppi=_PIXELS_PER_INCH)
        else:
            content = compiler.compile(timestamp=job.timestamp, pdf_standards="1.5", pdf_tags=False)
    except typst.TypstError as error:
        raise InputError(f"{path} cannot be drawn ({error.message}). Save it again as SVG or PNG.") from error
    assert isinstance(content, bytes)
    return _with_resolution(content) if suffix == "png" else content


def _with_resolution(png: bytes) -> bytes:
    """Add the pHYs chunk, from which Word takes a picture's size, after the PNG's header."""
    per_metre = math.ceil(_PIXELS_PER_INCH / 0.0254)
    chunk = b"pHYs" + struct.pack(">IIB", per_metre, per_metre, 1)
    return png[:_PNG_HEADER] + struct.pack(">I13sI", 9, chunk, zlib.crc32(chunk)) + png[_PNG_HEADER:]
