"""A deployment for other programs, in the source's own coordinates so that it overlays the plan."""

from __future__ import annotations

import importlib
from pathlib import Path

from prnopt.formats.exports.replacing import check_replaceable
from prnopt.formats.fields import suggestion
from prnopt.model import InputError, Result
from prnopt.writing import write_atomic

__all__ = ["EXPORT_FORMATS", "export"]

# Each module has `write(result)`, which gives the file's content and a list of remarks.
_MODULES = {"csv": "csv_table", "geojson": "geojson_points", "dxf": "dxf_layer", "bitcraze": "bitcraze"}
_ALSO = {"yaml": "bitcraze", "yml": "bitcraze"}
EXPORT_FORMATS = tuple(_MODULES)


def export(
    result: Result, path: str | Path, format: str | None = None, *, force: bool = False
) -> tuple[str, ...]:
    """Write a result's PRNs for another program.

    Parameters
    ----------
    result : Result
        The deployment.
    path : str or path
        The file to write.
    format : str, optional
        One of `EXPORT_FORMATS`. By default it is the one that the path's ending names.
    force : bool
        Replace the file even if it is a drawing or a map that holds anything but an earlier export.

    Returns
    -------
    tuple of str
        A sentence for each thing that the user should know about the file.

    Examples
    --------
    >>> prnopt.formats.export(prnopt.solve(prnopt.Problem(prnopt.read("l"))), "prns.csv")
    ()
    """
    name = (format or Path(path).suffix).lower().lstrip(".")
    module = _MODULES.get(_ALSO.get(name, name))
    if module is None:
        if format:
            raise InputError(f"there is no export format {format!r}. {suggestion(name, EXPORT_FORMATS)}")
        raise InputError(f"{path}: end the name in .csv, .geojson, .dxf or .yaml, or give --format")
    if not force:
        check_replaceable(Path(path), _ALSO.get(name, name), result.problem.layout.name)
    content, remarks = importlib.import_module(f"{__name__}.{module}").write(result)
    write_atomic(path, content)
    if result.status == "partial":
        remarks.append("This deployment is partial: some of the floor is unserved.")
    return tuple(remarks)
