"""Opens a DXF file, within limits."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from prnopt.formats.content import check_content
from prnopt.formats.nesting import expanded_size
from prnopt.formats.text import decode, marked_encoding, read_bytes
from prnopt.model import InputError

MAX_BYTES = 64 << 20
MAX_ENTITIES = 500_000  # With every block expanded.
MAX_DEPTH = 32
_BINARY = b"AutoCAD Binary DXF"


def load(path: Path) -> Any:
    """The file as an ezdxf document whose blocks can be expanded."""
    check_content(path, ("DXF",))
    data = read_bytes(path, MAX_BYTES)
    if marked_encoding(data) and not data.startswith(_BINARY):
        document = _parsed(decode(data, path))
    else:
        document = _parsed(data)
    size = expanded_size(
        "", lambda name: _contents(document, name), lambda name: f"block {name!r}", MAX_DEPTH
    )
    if size > MAX_ENTITIES:
        raise InputError(
            f"with its blocks expanded, the drawing has more than the limit of {MAX_ENTITIES:,} entities. "
            "Save only the walls and doors of one floor."
        )
    return document


def _parsed(content: bytes | str) -> Any:
    head, tail = (
        part if isinstance(part, bytes) else part.encode() for part in (content[:65536], content[-4096:])
    )
    if b"SECTION" not in head:
        raise InputError("this is not a DXF drawing. Save the plan as DXF from your CAD program.")
    if not re.search(rb"[\s\0]EOF(\s|\0|\x1a|$)", tail):
        raise InputError("the drawing has no EOF mark, so the file is truncated. Save or copy it again.")
    document = _document(content)
    if not re.search(rb"\$INSUNITS", content if isinstance(content, bytes) else content.encode()):
        document.header["$INSUNITS"] = 0  # ezdxf gives a file without a header its own default, metres.
    return document


@contextmanager
def damage_reported() -> Iterator[None]:
    """Turn the errors of every kind that a damaged file makes ezdxf raise into one that says so."""
    logger = logging.getLogger("ezdxf")
    level = logger.level
    logger.setLevel(logging.ERROR)  # It warns of tables and objects that have no bearing on a floor.
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"the drawing is damaged: {cause.rstrip('.')}. Save it again as DXF.") from None
    finally:
        logger.setLevel(level)


def _document(content: bytes | str) -> Any:
    import io

    from ezdxf.document import Drawing
    from ezdxf.filemanagement import dxf_stream_info, read
    from ezdxf.lldxf.tagger import binary_tags_loader

    if isinstance(content, bytes):
        if content.startswith(_BINARY):
            return Drawing.load(binary_tags_loader(content))
        encoding = dxf_stream_info(io.StringIO(content.decode("latin-1"), newline=None)).encoding
        content = content.decode(encoding, errors="replace")
    return read(io.StringIO(content.lstrip("\r\n"), newline=None))


def block_named(document: Any, name: str) -> Any:
    """A block's entities, or None if it is missing. The name "" stands for the model space."""
    # Not document.modelspace(), which goes by a layout name that some programs translate.
    return document.blocks.get(name or "*Model_Space")


def inserted_name(insert: Any) -> str:
    return str(insert.dxf.get("name") or "?").upper()


def _contents(document: Any, name: str) -> tuple[int, list[tuple[str, int]]]:
    entities = list(block_named(document, name) or ())
    inserts = [entity for entity in entities if entity.dxftype() == "INSERT"]
    copies = [max(insert.dxf.row_count, 1) * max(insert.dxf.column_count, 1) for insert in inserts]
    return len(entities) - len(inserts), list(zip(map(inserted_name, inserts), copies, strict=True))
