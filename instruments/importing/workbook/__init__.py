"""Workbooks (.xlsx, .ods and .xls) as grids. Every cell is read with its format, however large the file is."""

import io
import zipfile

from instruments.importing.grid import MAX_EXPANDED_SIZE, MEGABYTE, Grid
from instruments.importing.workbook.ods import read_ods
from instruments.importing.workbook.sheets import Book
from instruments.importing.workbook.xls import read_xls
from instruments.importing.workbook.xlsx import read_xlsx
from uncertainty.errors import InputError, refusal
from uncertainty.text import _

ZIP_SIGNATURE = b"PK\x03\x04"
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_UNREADABLE = _("The workbook is damaged, protected by a password or too large. Save it again as .xlsx or as CSV.")


def _read_archive(archive: zipfile.ZipFile) -> Book:
    # A member that understates its size is cut off there, and then fails its checksum.
    if sum(member.file_size for member in archive.infolist()) > MAX_EXPANDED_SIZE:
        raise refusal(_("The workbook expands to more than %(limit)s MB.", limit=MAX_EXPANDED_SIZE // MEGABYTE))
    names = archive.namelist()
    if "xl/workbook.xml" in names:
        return read_xlsx(archive)
    if "mimetype" in names and b"opendocument.spreadsheet" in archive.read("mimetype"):
        return read_ods(archive)
    raise refusal(_("This kind of file cannot be read. Save it as CSV or as an Excel workbook (.xlsx)."))


def read_workbook(content: bytes) -> list[Grid]:
    """One grid for each visible sheet."""
    try:
        if not content.startswith(ZIP_SIGNATURE):
            return read_xls(content).grids()
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _read_archive(archive).grids()
    except InputError:
        raise
    except Exception:  # the zip, XML and .xls parsers each have errors of their own
        raise refusal(_UNREADABLE) from None
