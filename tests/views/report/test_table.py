from dataclasses import replace

import pytest
import shapely

from prnopt.model import Frame, Prn
from prnopt.views.report.table import table_of


def cells(result):
    return {column.heading: column.cells for column in table_of(result)}


def test_a_plain_result_has_only_numbers_and_places(result_of):
    assert cells(result_of([(101.23456, 51)])) == {
        "PRN": ["1"],
        "Mount on": ["Ceiling"],
        "Measure": ["1.00 m from the south wall\n1.23 m from the west wall"],
        "x (m)": ["101.235"],
        "y (m)": ["51.000"],
    }


def test_names_heights_and_source_coordinates_appear_where_there_are_any(room, result_of):
    layout = replace(room, frame=Frame("mm", (1000, 0, -100_000, 0, 1000, 7)))
    line = shapely.LineString([(101, 51), (103, 51)])
    table = cells(result_of([Prn(7, 101.5, 51, 2.5, "gate", True, mounting_area=line)], layout))
    assert {heading: cell for heading, (cell,) in table.items()} == {
        "PRN": "7",
        "Name": "gate",
        "Mount on": "Ceiling",
        "Measure": "1.00 m from the south wall\n1.50 m from the west wall",
        "x (m)": "101.500",
        "y (m)": "51.000",
        "z (m)": "2.500",
        "Source x (mm)": "1500",
        "Source y (mm)": "51007",
        "Mounting area": "2.00 m of line",
        "Note": "existing",
    }


def test_a_geographic_source_gets_longitude_and_latitude(room, result_of):
    table = cells(result_of([(101, 51)], replace(room, frame=Frame.about(10, 0))))
    assert float(table["Longitude (°)"][0]) == pytest.approx(10 + 101 / 111_319.49, abs=1e-8)
    assert float(table["Latitude (°)"][0]) == pytest.approx(51 / 110_574.28, abs=1e-8)
