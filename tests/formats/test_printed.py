"""PDF and SVG plans. The files are written here by hand, from the formats' specifications."""

import io
import json
import math

import pytest
import shapely
from PIL import Image, ImageDraw
from shapely import affinity, box

import prnopt
from prnopt import formats
from prnopt.cli import run
from prnopt.formats.printed import pdf as pdf_reader
from prnopt.model import InputError

ROOMS = box(1, 1, 6, 5) | box(6.2, 1, 10, 5)
WALLS = box(0.8, 0.8, 10.2, 5.2) - ROOMS - box(6, 2, 6.2, 2.9)
DESK = box(2, 2, 3.6, 2.8)
POINTS = 72 / 2.54  # In a metre at 1:100.
ROUND = 0.9 * 4 * (math.sqrt(2) - 1) / 3  # The handles of the Bézier curve that draws a quarter circle.
PDF_DOOR = f"6.2 2 m 7.1 2 l 7.1 {2 + ROUND} {6.2 + ROUND} 2.9 6.2 2.9 c S"


def rings(area):
    return [list(ring.coords)[:-1] for ring in shapely.get_rings(shapely.get_parts(area))]


def pdf_path(area):
    return " ".join(
        " ".join(f"{x} {y} {'l' if n else 'm'}" for n, (x, y) in enumerate(ring)) + " h"
        for ring in rings(area)
    )


def pdf(*pages, page_keys="", form="", off=""):
    """Each page's content is in metres at 1:100, and may use the layers /A and /B and the form /F."""
    objects = [
        f"<</Type/Catalog/Pages 2 0 R/OCProperties<</OCGs[3 0 R 4 0 R]/D<</OFF[{off}]>>>>>>",
        f"<</Type/Pages/Count {len(pages)}/Kids[{' '.join(f'{6 + 2 * n} 0 R' for n in range(len(pages)))}]>>",
        "<</Type/OCG/Name(A-WALL)>>",
        "<</Type/OCG/Name(Old walls)>>",
        f"<</Subtype/Form/BBox[0 0 20 20]/Length {len(form)}>>stream\n{form}\nendstream",
    ]
    resources = "<</Properties<</A 3 0 R/B 4 0 R>>/XObject<</F 5 0 R>>>>"
    for content in (f"{POINTS} 0 0 {POINTS} 0 0 cm 0.02 w {page}" for page in pages):
        keys = f"/MediaBox[0 0 {14 * POINTS} {8 * POINTS}]/Resources{resources}{page_keys}"
        objects.append(f"<</Type/Page/Parent 2 0 R{keys}/Contents {len(objects) + 2} 0 R>>")
        objects.append(f"<</Length {len(content)}>>stream\n{content}\nendstream")
    body = "".join(f"{n} 0 obj {text} endobj\n" for n, text in enumerate(objects, 1))
    return f"%PDF-1.5\n{body}trailer <</Root 1 0 R>>\n%%EOF".encode()


def svg_path(area, style):
    steps = " ".join("M" + "L".join(f"{x} {8 - y}" for x, y in ring) + "Z" for ring in rings(area))
    return f'<path d="{steps}" {style}/>'


def svg(content, head=""):
    """The content is in metres at 1:100, with y pointing down."""
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:i="http://www.inkscape.org/namespaces/inkscape"'
    return f'{head}<svg {spaces} width="14cm" height="8cm" viewBox="0 0 14 8">{content}</svg>'.encode()


HEAVY = 'fill="none" stroke="black" stroke-width="0.05"'
LIGHT = 'fill="none" stroke="red" stroke-width="0.013"'
SVG_DOOR = '<path d="M6.2 6H7.1A.9 .9 0 0 0 6.2 5.1" fill="none" stroke="blue" stroke-width="0.02"/>'
PENS = {
    "pdf": pdf(f"0.05 w {pdf_path(WALLS)} S 0.013 w 1 0 0 RG {pdf_path(DESK)} S 0.02 w 0 0 1 RG {PDF_DOOR}"),
    "svg": svg(svg_path(WALLS, HEAVY) + svg_path(DESK, LIGHT) + SVG_DOOR),
}


@pytest.fixture
def read(tmp_path):
    def inspect(content, scale="1:100", **options):
        path = tmp_path / ("plan.pdf" if content.startswith(b"%PDF") else "plan.svg")
        path.write_bytes(content)
        return formats.inspect(path, scale=scale, **options)

    return inspect


def is_floor(reading, floor, within=0.01):
    return (reading.layout.floor ^ floor).area < within and not reading.warnings


@pytest.mark.parametrize("format", PENS)
def test_layers_are_line_styles_and_the_heaviest_holds_the_walls(read, format):
    reading = read(PENS[format])
    assert is_floor(reading, ROOMS) and len(reading.doors) == 1
    assert {layer.name: layer.role for layer in reading.source_layers} == {
        "#000000 0.50mm": "wall",
        "#0000ff 0.20mm": "door",
        "#ff0000 0.13mm": "passed over",
    }
    assert is_floor(read(PENS[format], wall_layers=["#000000*", "#ff0000*"]), ROOMS - DESK)


@pytest.mark.parametrize(("format", "own"), [("pdf", (POINTS, 5 * POINTS)), ("svg", (1, 3))])
def test_the_frame_leads_back_to_the_coordinates_of_the_page(read, format, own):
    assert tuple(read(PENS[format]).layout.frame.to_source([(1, 5)])[0]) == pytest.approx(own, abs=1e-3)


def test_the_door_swings_suggest_a_missing_scale_and_question_a_wrong_one(read):
    with pytest.raises(InputError, match=r"door swings suggest --scale 1:100 \(doors of 0\.90 m\)"):
        read(PENS["svg"], scale=None)
    assert "suggest --scale 1:100" in str(read(PENS["svg"], scale="1:250").warnings[0])


def test_inspect_lists_the_layers_and_draws_them_even_without_a_floor(tmp_path, capsys):
    (plan := tmp_path / "plan.svg").write_bytes(PENS["svg"])
    assert run(["inspect", str(plan), "--plot", str(tmp_path / "layers.svg")]) == 2
    assert "#ff0000 0.13mm" in (tmp_path / "layers.svg").read_text()
    assert run(["inspect", str(plan), "--scale", "1:100", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["layer_lengths"]["#ff0000 0.13mm"] == pytest.approx(
        DESK.length
    )


def test_a_pdf_has_its_own_layers_and_one_that_is_off_is_passed_over(read):
    content = f"/OC /A BDC {pdf_path(WALLS)} f* EMC /OC /B BDC {pdf_path(DESK)} S EMC"
    assert is_floor(read(pdf(content, off="4 0 R")), ROOMS | box(6, 2, 6.2, 2.9))


def test_forms_are_expanded_and_clipped_and_a_turned_page_is_read_as_shown(read):
    form = f"{pdf_path(box(0, 0, 8, 4))} {pdf_path(box(10, 0, 12, 4))} S"
    reading = read(pdf("0 0 10 8 re W n 1 0 0 1 1 2 cm /F Do", form=form, page_keys="/Rotate 90"))
    assert is_floor(reading, box(2, 5, 6, 13))


def test_pages_are_counted_and_chosen(read):
    two = pdf(f"{pdf_path(box(1, 1, 9, 5))} S", f"{pdf_path(box(1, 1, 6, 6))} S")
    first = read(two)
    assert first.pages == 2 and "2 pages" in str(first.warnings[0])
    assert is_floor(read(two, page=2), box(1, 1, 6, 6))
    with pytest.raises(InputError, match="no --page 3"):
        read(two, page=3)


def test_a_scanned_pdf_is_read_as_an_image(read):
    scan, content = Image.new("L", (280, 160), 255), io.BytesIO()
    ImageDraw.Draw(scan).rectangle((16, 56, 203, 143), None, 0, 4)
    scan.save(content, "PDF", resolution=50.8)  # At 1:100, a pixel is 0.05 m.
    reading = read(content.getvalue())
    assert reading.format == "scanned PDF" and is_floor(reading, box(1, 1, 10, 5), within=0.7)


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [("MAX_PATHS", 2, "limit of 2 paths"), ("MAX_SECONDS", 0.001, "over the limit")],
)
def test_a_pdf_past_a_limit_is_refused(read, monkeypatch, limit, value, message):
    monkeypatch.setattr(pdf_reader, limit, value)
    with pytest.raises(InputError, match=message):
        read(PENS["pdf"])


def test_a_damaged_pdf_gets_a_plain_message(read):
    with pytest.raises(InputError, match="truncated or damaged"):
        read(PENS["pdf"][:60])


def test_an_svg_has_its_own_layers_styles_and_copies(read):
    content = (
        '<g i:groupmode="layer" i:label="Wände" class="cut"><use href="#plan" x="2"/></g>'
        f'<g i:groupmode="layer" i:label="Möbel">{svg_path(DESK, HEAVY)}</g>'
        f'<g i:groupmode="layer" i:label="Old walls" style="display:none">{svg_path(DESK, HEAVY)}</g>'
        f'<symbol id="plan">{svg_path(ROOMS, "")}</symbol><style>.cut {{fill: none; stroke: red}}</style>'
    )
    reading = read(svg(f'<g stroke-width="0.02">{content}</g>'))
    assert reading.layers == ("Möbel", "Wände") and is_floor(reading, affinity.translate(ROOMS, 2))


def test_fills_wide_lines_shading_and_lettering_are_told_apart(read):
    letter = shapely.union_all([box(3, 3, 3.04, 3.3), box(3, 3, 3.2, 3.04)])
    content = (
        '<rect width="14" height="8" fill="white"/>'
        + svg_path(box(1, 1, 6, 5), 'fill="#ffeecc"')
        + svg_path(box(0.9, 0.9, 10.1, 5.1), 'fill="none" stroke="black" stroke-width="0.2"')
        + svg_path(box(6, 0.9, 6.2, 5.1) | letter | box(8, 3, 8.3, 3.3), "")
    )
    assert is_floor(read(svg(content)), ROOMS - box(8, 3, 8.3, 3.3))


def test_an_svg_in_real_units_needs_no_scale_and_its_clipping_paths_hold(read):
    far = svg_path(box(11, 1, 13.5, 5), HEAVY)
    clip = '<clipPath id="c"><rect width="10.5" height="8"/></clipPath>'
    content = f'<g clip-path="url(#c)" transform="translate(1)">{svg_path(ROOMS, HEAVY)}{far}</g>{clip}'
    assert is_floor(read(svg(content), scale=None, units="m"), affinity.translate(ROOMS, 1))


def test_a_guess_at_the_walls_is_doubted_if_another_style_draws_partitions(read):
    partition = '<path d="M4 3V7" ' + LIGHT + "/>"
    (warning,) = read(svg(svg_path(WALLS, HEAVY) + partition)).warnings
    assert '"#ff0000 0.13mm"' in str(warning) and warning.place[0] == pytest.approx(4)


def test_an_svg_reaches_nothing_outside_its_file(read, tmp_path):
    (tmp_path / "other.svg").write_bytes(svg(f'<g id="desk">{svg_path(DESK, HEAVY)}</g>'))
    links = '<use href="other.svg#desk"/><image href="other.svg" width="14" height="8"/>'
    assert is_floor(read(svg(svg_path(ROOMS, HEAVY) + links)), ROOMS)
    with pytest.raises(InputError, match="entities"):
        read(svg("&other;", f'<!DOCTYPE svg [<!ENTITY other SYSTEM "{tmp_path / "other.svg"}">]>'))


DOUBLING = "".join(f'<g id="g{n + 1}"><use href="#g{n}"/><use href="#g{n}"/></g>' for n in range(25))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (svg('<g id="a"><use href="#a"/></g>'), "contains itself"),
        (svg(f'<defs><path id="g0" d="M0 0H1"/>{DOUBLING}</defs>'), "limit of 200,000 elements"),
        (svg("<g>" * 100 + "</g>" * 100), "deeper than the limit"),
        (svg("&b;", '<!DOCTYPE svg [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>'), "entities"),
        (svg("<text>A plan</text>"), "no lines"),
        (svg('<path d="M0 0H1e300V5" stroke="red"/>'), "not a position"),
        (PENS["svg"][:-20], "not valid SVG"),
    ],
    ids=["loop", "copies", "depth", "entities", "text", "far", "cut off"],
)
def test_a_bad_svg_gets_a_plain_message(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_exports_from_a_printed_plan_read_back(read, tmp_path):
    layout = read(PENS["pdf"]).layout
    result = prnopt.solve(prnopt.Problem(layout, prnopt.Requirement()))
    formats.export(result, tmp_path / "prns.csv")
    found = [(prn.x, prn.y) for prn in formats.read_prns(tmp_path / "prns.csv", layout)]
    assert shapely.multipoints(found).equals_exact(shapely.multipoints(result.positions), 1e-6)
