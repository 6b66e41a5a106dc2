"""Unpacks a street file, tells its format from its content, and hands it to its reader."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from osmtabu._errors import InputError
from osmtabu._sources.collector import Collector

MAX_UNPACKED_BYTES = 2_000_000_000
MAX_EXPANSION = 200
"""Map data packs some 10 to 30 times, so a file that expands this much is not a map."""
MAX_IN_MEMORY_BYTES = 500_000_000
"""For the formats that cannot be streamed."""

_CHUNK_BYTES = 1 << 20
_ALWAYS_UNPACKED_BYTES = 16 * _CHUNK_BYTES
_USE_PBF = "For a large area, use an .osm.pbf extract with --bbox or --boundary."
_XML_ROOT = re.compile(rb"<(?![?!])(?:\w+:)?(\w+)")
_XML_COMMENT = re.compile(rb"<!--.*?-->", re.DOTALL)


def read_file(path: Path, collector: Collector) -> None:
    """Read any kind of street file."""
    try:
        with _unpacked(path) as plain:
            _reader_for(plain, collector.label)(plain, collector)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}.") from error


def _reader_for(path: Path, label: str) -> Callable[[Path, Collector], None]:
    """Each reader is imported only when needed, since some bring in large libraries."""
    kind = _kind(path, label)
    if kind in ("pbf", "osm"):
        from osmtabu._sources.osm_file import read_osm_xml, read_pbf

        return read_pbf if kind == "pbf" else read_osm_xml
    if path.stat().st_size > MAX_IN_MEMORY_BYTES:
        raise InputError(
            f"{label} is over the limit of {MAX_IN_MEMORY_BYTES / 1e6:,.0f} MB for its format. "
            + _USE_PBF
        )
    if kind == "json":
        from osmtabu._sources.overpass_json import read_overpass_json

        return read_overpass_json
    from osmtabu._sources.graph_files import read_geopackage, read_graphml

    return read_graphml if kind == "graphml" else read_geopackage


def _kind(path: Path, label: str) -> str:
    head = _head(path)
    if head[4:15] == b"\n\tOSMHeader":
        return "pbf"
    if head.startswith(b"SQLite format 3"):
        return "gpkg"
    # Without zero bytes and a byte-order mark, markup in any Unicode encoding reads as ASCII.
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if not text:
        raise InputError(f"{label} is empty.")
    if text.startswith((b"{", b"[")):
        return "json"
    root = _XML_ROOT.search(_XML_COMMENT.sub(b"", text)) if text.startswith(b"<") else None
    if root and root[1] in (b"osm", b"graphml"):
        return root[1].decode()
    if root and root[1].lower() == b"html":
        raise InputError(f"{label} is a web page, not a map. The download may have failed.")
    raise InputError(
        f"{label} is not a street file. The formats are OSM PBF, OSM XML, Overpass JSON, "
        "and GraphML or GeoPackage saved by osmnx."
    )


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(65_536)


@contextmanager
def _unpacked(path: Path) -> Iterator[Path]:
    """The file itself or, if it is compressed, a temporary plain copy."""
    openers: dict[bytes, Callable[[Path], Any]] = {
        b"\x1f\x8b": gzip.open,
        b"BZh": bz2.open,
        b"\xfd7zXZ": lzma.open,
        b"PK\x03\x04": _open_zip,
    }
    head = _head(path)
    opener = next((openers[magic] for magic in openers if head.startswith(magic)), None)
    if opener is None:
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="osmtabu-", ignore_cleanup_errors=True) as folder:
        plain = Path(folder, "unpacked")
        try:
            with opener(path) as packed:
                _copy_within_limit(packed, plain, path)
        except (EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
            raise InputError(f"{path} is cut short or damaged ({error}).") from error
        yield plain


@contextmanager
def _open_zip(path: Path) -> Iterator[IO[bytes]]:
    with zipfile.ZipFile(path) as archive:
        names = [n for n in archive.namelist() if not (n.endswith("/") or "__MACOSX" in n)]
        if len(names) != 1:
            raise InputError(
                f"{path} holds {len(names)} files. Unpack it and name the street file."
            )
        with archive.open(names[0]) as member:
            yield member


def _copy_within_limit(packed: IO[bytes], plain: Path, path: Path) -> None:
    believable = max(_ALWAYS_UNPACKED_BYTES, MAX_EXPANSION * path.stat().st_size)
    limit = min(MAX_UNPACKED_BYTES, believable)
    with plain.open("wb") as file:
        while chunk := packed.read(_CHUNK_BYTES):
            if file.tell() + len(chunk) > limit:
                raise InputError(
                    f"{path} expands past the limit of {limit / 1e6:,.0f} MB for a compressed "
                    f"file of its size. {_USE_PBF}"
                )
            file.write(chunk)
