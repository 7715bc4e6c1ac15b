"""Other files of the same kinds as the field cases."""

import io
import json
import warnings
import zipfile
from unittest import mock

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pvnb

V = np.linspace(-0.1, 0.7, 41).round(4)
AMPS = pvnb.DiodeModel(0.035, 2e-11, 1.2, 1.5, 900).current(V).round(9)
NOISE = np.random.default_rng(0).normal(size=41)


def table(heading, *columns, delimiter=","):
    return heading + "\n" * bool(heading) + "".join(delimiter.join(map(str, row)) + "\n" for row in zip(*columns))


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    def run(content, name="cell.txt", **options):
        path = tmp_path_factory.getbasetemp() / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            curves = pvnb.read_curves(path, **options)
        run.said = [each.message.args[0] for each in caught]
        return curves

    return run


def assert_is_the_cell(curve):
    order = np.argsort(curve.voltage)
    np.testing.assert_allclose([curve.voltage[order], curve.current[order]], [V, AMPS], rtol=1e-6, atol=1e-8)


LISTS = {"v": V.tolist(), "i": AMPS.tolist()}
FRAME = pd.DataFrame({"Voltage (V)": V, "Current (A)": AMPS})
FILES = {
    "no headings": table("", range(41), 25 + 0.01 * NOISE, AMPS, V, V * AMPS),
    "odd headings": table("a,b,c", 100 + 3.3 * np.arange(41), V, -AMPS),
    "monitor": table("V (V),I1 (A),I2 (A)", V, AMPS, 0.002 + 1e-6 * NOISE),
    "monitor's voltage": table("V1 (V),V2 (V),I (A)", V, 1.8 + 1e-3 * NOISE, AMPS),
    "magnitude alone": table("V (V),I (A)", V, abs(AMPS)),
    "power in mW": table("V (V),I (A),X (mA)", V, AMPS, 1e3 * V * AMPS),
    "wrong density": table("V (V),J (A/cm2)", V, 1e3 * AMPS),
    "bare lists": f"t\tv\ti\n2024-01-01\t{V.tolist()}\t{AMPS.tolist()}\n",
    "numpy's lists": f'id,voltage,current\na,"{V}","{AMPS}"\n',
    "pairs": f'id,points\na,"{list(zip(*LISTS.values()))}"\n',
    "numbered": table(
        ",".join(["time", *(f"{q}{k}" for q in "VI" for k in range(41))]), ["12:00"], *([x] for x in [*V, *AMPS])
    ),
    "counted": "Time,POA,Pairs\n" + f"2011-01-21T09:00,800,41,{','.join(map(str, [*AMPS, *V]))}\n",
    "tracking too": table("V (V),I (A)", V, AMPS)
    + table("\nTracking\nV (V),I (A)", 0.5 + 0.01 * NOISE, 0.03 + 1e-4 * NOISE[::-1]),
    "millivolts": table(f"Voc: 0.658 V\nIsc = {1e3 * AMPS[5]:.2f} mA\nV,I", 1e3 * V, AMPS),
    "json lists": json.dumps({"name": "a", "sweep": LISTS}),
    "json points": json.dumps({"points": np.c_[V, AMPS].tolist()}),
    **{f"json {way}": FRAME.to_json(orient=way) for way in ("columns", "split", "records")},
    "json lines": FRAME.to_json(orient="records", lines=True),
}


@pytest.mark.parametrize("kind", FILES)
def test_the_numbers_decide(read, kind):
    (curve,) = read(FILES[kind])
    assert_is_the_cell(curve)


@pytest.mark.parametrize(
    "text",
    [
        table("time,Voltage (V),Current (A)", range(41), 30 + NOISE, 5 + NOISE[::-1]),
        table("Voc (V),Isc (A),FF", 0.6 + V / 10, AMPS, V),
        table("wavelength,EQE", 300 + 20 * np.arange(41), np.sin(np.linspace(0, 3, 41))),
    ],
    ids=["a log", "a summary", "a spectrum"],
)
def test_what_is_no_curve_is_refused_and_the_suggested_option_reads_it(read, text):
    with pytest.raises(pvnb.InputError, match="no I-V curve.*pass voltage and current"):
        read(text)
    assert read(text, voltage=0, current=1, voltage_unit="V", current_unit="A")


def test_stated_conditions_are_used_and_the_users_win(read):
    top = (
        "Cell temperature: 318.15 K\nAmbient temperature: 21 °C\nIntensity "
        "(mW/cm2),80\nArea,2,cm2\nCells in series = 1\n\n"
    )
    text = table(top + "V (V),I (A)", V, AMPS)
    (stated,), (own,) = read(text), read(text, temp_cell=30, irradiance=900)
    assert (stated.temp_cell, stated.irradiance, stated.area_cm2, own.temp_cell, own.irradiance) == (
        45,
        800,
        2,
        30,
        900,
    )
    assert "45 °C" in stated.source and "°C" not in own.source
    row = pvnb.fit_curves([stated]).iloc[0]
    assert (row.efficiency, row.j_sc_ma_cm2) == pytest.approx((100 * max(V * AMPS) / 0.16, 500 * AMPS[5]))
    assert read(table("Temperature 1: 20 °C\nTemperature 2: 60 °C\nV (V),I (A)", V, AMPS))[0].temp_cell == 25


def test_the_summary_never_overrides_the_points(read):
    assert_is_the_cell(*read(table(f"Voc (V),1.1\nIsc (mA),{AMPS[5]}\n\nV (V),I (A)", V, AMPS)))
    assert [warning.code for warning in read.said] == ["units", "summary"]


def test_a_guessed_encoding_is_said_and_can_be_given(read):
    content = table("V (V),样品 (A),b (A)", V, AMPS, AMPS / 2).encode("gbk")
    read(content)
    assert [warning.code for warning in read.said] == ["encoding"]
    assert read(content, encoding="gbk")[0].name == "样品" and not read.said


def ods(rows):
    space = "urn:oasis:names:tc:opendocument:xmlns"
    xml = (
        f'<office:document-content xmlns:office="{space}:office:1.0" xmlns:table="{space}:table:1.0"><office:body>'
        f'<office:spreadsheet><table:table table:name="a">{rows}</table:table></office:spreadsheet></office:body>'
        "</office:document-content>"
    )
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", xml)
    return content.getvalue()


def test_ods_and_xls(read, root):
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    assert_is_the_cell(
        *read(ods("".join(f"<table:table-row>{cell(v)}{cell(i)}</table:table-row>" for v, i in zip(V, AMPS))))
    )
    assert_is_the_cell(*pvnb.read_curves(root / "tests/files/cell.xls"))


def test_the_limit_on_cells_holds_for_a_whole_workbook_and_every_separator(read):
    book = openpyxl.Workbook()
    for sheet in [book.create_sheet() for _ in range(20)]:
        for row in range(1, 40):
            sheet[f"XFD{row}"] = 1
    book.save(content := io.BytesIO())
    cell = '<table:table-cell table:number-columns-repeated="9999" office:value-type="float" office:value="1"/>'
    repeated = ods(f'<table:table-row table:number-rows-repeated="999999">{cell}</table:table-row>')
    for large in (content.getvalue(), repeated, ("1 " * 1000 + "\n") * 10_100):
        with pytest.raises(pvnb.InputError, match="10,000,000 cells"):
            read(large)


@pytest.mark.parametrize(("start", "name"), [(b"%PDF-1.4", "PDF"), (b"\x89HDF\r\n", "HDF5"), (b"<?xml version", "XML")])
def test_a_format_that_is_not_read_is_named(read, start, name):
    with pytest.raises(pvnb.InputError, match=name):
        read(start)


@given(
    st.sampled_from([",.", ";,", "\t.", " ."]),
    st.sampled_from(["", "nan", "oops", "1e400", "9.9e37", "1,234"]),
    st.integers(0, 81),
    st.booleans(),
)
def test_the_quick_way_gives_what_the_careful_way_gives(read, marks, odd, place, named):
    cells = [str(x).replace(".", marks[1]) for x in [*AMPS, *AMPS / 2]]
    cells[place] = odd or cells[place]
    columns = [[str(v).replace(".", marks[1]) for v in [*V, *V]], cells, *[["a"] * 41 + ["b"] * 41] * named]
    text = table(marks[0].join(["U(V)", "I(A)", "id"][: len(columns)]), *columns, delimiter=marks[0])

    def outcome():
        return [(curve.name, curve.voltage.tolist(), curve.current.tolist()) for curve in read(text)], read.said

    with mock.patch("pvnb.files.tables._delimited.with_bulk", return_value=None):
        careful = outcome()
    assert outcome() == careful


@pytest.mark.parametrize(
    "text",
    [
        "Parameter,Symbol,Unit,A,B\nMaximum Power,Pmax,W,310,320\nOpen-circuit "
        "voltage,Voc,V,40,41\nShort-circuit current,Isc,A,10,10.1\n"
        "Optimum operating voltage,Vmp,V,33,34\nOptimum operating current,Imp,A,9.4,9.5\nNo. of "
        "cells,,,120 [2 x (10 x 6)],",
        "Name,Voc,Isc,Vmp,Imp,Voc NOCT,Isc NOCT,Cells\nA,40,10,33,9.4,37,8,60\nB,41,10.1,34,9.5,38,8,60",
        "STC\nName,Voc,Isc,Vmp,Imp,Cells\nA,40,10,33,9.4,60\nB,41,10.1,34,9.5,60\n\nNMOT\nName,Voc,Isc,Vmp,Imp,Cells\nA,37,8,30,7,60",
        "Type,A,B\nAt NMOT,,\nVoc,37,38\nIsc,8,8\nVmp,30,31\nImp,7,7\nAt STC,,\nOpen Circuit Voltage Voc [V],40,41\n"
        "Short Circuit Current - Isc (A),10,10.1\nRated voltage (Vmpp) (V),33,34\nMPP current Impp "
        "[A],9.4,9.5\nCells,6x10,",
    ],
    ids=range(4),
)
def test_more_printed_datasheets(tmp_path, text):
    (tmp_path / "m.csv").write_text(text)
    with warnings.catch_warnings(action="ignore"):
        found = pvnb.read_datasheets(tmp_path / "m.csv")
    assert found.iloc[:, 1:6].to_numpy().tolist() == [[40, 10, 33, 9.4, 60], [41, 10.1, 34, 9.5, 60]]


def test_cells_works_with_a_file(cli, tmp_path):
    (tmp_path / "m.csv").write_text("Voc,Isc,Vmp,Imp\n40,10,33,9.4")
    assert "Pass --cells" in cli("datasheet", "m.csv").stderr
    assert "cells_in_series 60" in cli("datasheet", "m.csv", "--cells", 60).stdout
