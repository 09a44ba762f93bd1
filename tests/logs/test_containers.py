"""JSON, gzip, spreadsheets, arrays and pandas, and the limits on what they may unpack to."""

import datetime
import gzip
import io
import json
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from cluttergen import CluttergenError
from cluttergen.logs import json_records, text
from cluttergen.logs.json_records import MAX_DEPTH
from cluttergen.logs.reading import read_log

USUAL = [1501, 1498, 1503, 3120, 1499, 1502, 1497, 1500]
TIMES = [f"2026-03-04T10:00:0{i}" for i in range(8)]
RECORDS = [{"t": t, "distance": x} for t, x in zip(TIMES, USUAL, strict=True)]
FRAME = pd.DataFrame(RECORDS)

DOCUMENTS = {
    "an array": (USUAL, {}),
    "an array of text": (list(map(str, USUAL)), {}),
    "records": (RECORDS, {"column": "distance"}),
    "records with no flag": (RECORDS, {}),
    "records in an envelope": ({"channel": {"id": 9, "rate": 50}, "feeds": RECORDS}, {}),
    "records in a list of lists": ([RECORDS[:4], RECORDS[4:]], {}),
    "records in batches": ([{"seq": i, "data": RECORDS[i : i + 4]} for i in (0, 4)], {}),
    "nested records": ([{"a": {"d": x}, "b": {"d": 7}} for x in USUAL], {"column": "a.d"}),
    "a nested name": ([{"tof": {"d": x}, "q": 7} for x in USUAL], {"column": "d"}),
    "vectors": ([{"accel": [0, x, 9]} for x in USUAL], {"column": "accel.2"}),
    "records with lists": ([{"d": x, "tags": [{"k": "a"}] * (x % 3)} for x in USUAL], {}),
    "columns": ({"rate": 50, "t": TIMES, "distance": USUAL}, {}),
    "one of two series": ({"a": [7, 7], "b": USUAL}, {"column": "b"}),
    "named series": (
        [{"sensor": "a", "values": [7] * 5}, {"sensor": "b", "values": USUAL}],
        {"where": "sensor=b"},
    ),
    "rows": ([[1e9 + i, x] for i, x in enumerate(USUAL)], {"column": 2}),
    "rows below names": ([["t", "d"], *map(list, zip(TIMES, USUAL, strict=True))], {"column": "d"}),
    "Firebase": ({f"-NxAbCdEfGhIjKlMnOp{i}": r for i, r in enumerate(RECORDS)}, {}),
    "keyed by time": (dict(zip(TIMES, USUAL, strict=True)), {}),
    "InfluxDB": (
        {"results": [{"series": [{"columns": ["time", "d"], "values": FRAME.values.tolist()}]}]},
        {"column": "d"},
    ),
    **{
        f"pandas' {orient}": (json.loads(FRAME.to_json(orient=orient)), {"column": "distance"})
        for orient in ("columns", "index", "split", "table")
    },
}


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize("shape", DOCUMENTS)
def test_json_of_any_shape(read, shape, indent):
    document, options = DOCUMENTS[shape]
    assert read(json.dumps(document, indent=indent), **options).readings.tolist() == USUAL


@pytest.mark.parametrize(
    "content",
    [
        "".join(json.dumps(record, indent=1) + "\n" for record in RECORDS),
        "".join(map(json.dumps, RECORDS)),
        "[\n" + "".join(json.dumps(record) + ",\n" for record in RECORDS),
        'ce": 7}\nboot v2\n' + "".join(f"12:00:00 -> {json.dumps(r)}\n" for r in RECORDS) + '{"dis',
        json.dumps(RECORDS).replace("}", ', "q": nan,}').replace("]", ",]"),
        "// saved by hand\n" + json.dumps(RECORDS),
        f"```json\n{json.dumps(RECORDS)}\n```\n",
        json.dumps(RECORDS).encode("utf-16"),
        json.dumps(RECORDS).encode("utf-8-sig"),
        gzip.compress(json.dumps(RECORDS).encode(), mtime=0),
        gzip.compress(FRAME.to_csv().encode("utf-16"), mtime=0),
    ],
    ids=range(11),
)
def test_records_as_programs_save_them(read, content):
    assert read(content, "distance").readings.tolist() == USUAL


def test_json_value_that_is_no_number_is_missing(read):
    np.testing.assert_equal(read('[1.234, null, true, "x", NaN, 2]').readings[1:5], np.nan)
    log = read('{"d": 1.234}\n{"d": 12{"d": 5}\n{"d": null}\n{"d": 1e-3}\n')
    np.testing.assert_equal(log.readings, [1.234, np.nan, np.nan, 0.001])


def test_long_array_on_one_line(read):
    log = read(json.dumps([1.234, None, *USUAL * 5000]))
    np.testing.assert_equal(log.readings, [1.234, np.nan, *USUAL * 5000])


@pytest.fixture
def little_is_held(monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", 500)
    monkeypatch.setattr(json_records, "MAX_HELD", 2000)
    monkeypatch.setattr(json_records, "_LONGEST_RECORD", 1000)


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize(
    ("document", "column"),
    [
        (RECORDS * 50, "distance"),
        ([RECORDS * 50], "distance"),
        ({"channel": {"id": 9, "at": [1, 2]}, "feeds": RECORDS * 50, "more": False}, "distance"),
        (FRAME.values.tolist() * 50, 2),
    ],
    ids=range(4),
)
def test_long_list_is_read_in_pieces(read, little_is_held, document, column, indent):
    assert read(json.dumps(document, indent=indent), column).readings.tolist() == USUAL * 50


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"a": RECORDS * 50, "b": RECORDS}),
        json.dumps({"t": TIMES * 50, "distance": USUAL * 50}),
        json.dumps(RECORDS * 50)[:-9],
    ],
    ids=range(3),
)
def test_long_document_that_is_not_one_list_is_refused(read, little_is_held, content):
    with pytest.raises(CluttergenError, match="limit of 2,000 bytes"):
        read(content, "distance")


@pytest.mark.parametrize("depth", [MAX_DEPTH + 2, 1_000_000])
@pytest.mark.parametrize(("opening", "closing"), [("[", "]"), ('{"a":', "}")])
def test_deep_json_is_refused(read, depth, opening, closing):
    with pytest.raises(CluttergenError, match=f"limit of {MAX_DEPTH} levels"):
        read(opening * depth + "1" + closing * depth)


def test_cut_document_is_refused(read):
    with pytest.raises(CluttergenError, match="broken JSON"):
        read(json.dumps(RECORDS)[:-9])


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_archive_that_unpacks_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 100_000)
    monkeypatch.setattr(text, "MAX_DOCUMENT_BYTES", 100_000)
    padded = io.BytesIO(workbook(log=[[1]]))
    with zipfile.ZipFile(padded, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", b" " * 100_000)
    for content in gzip.compress(b"1\n" * 50_001), padded.getvalue():
        with pytest.raises(CluttergenError, match="limit of 100,000 bytes"):
            read(content)


def test_archive_that_packs_very_well_is_refused_by_its_first_part(read):
    padding = gzip.compress(bytes(20_000_000)) * 250
    with pytest.raises(CluttergenError, match="limit of 4,000,000,000 bytes"):
        read(padding[: len(padding) // 10] + bytes([7]) * len(padding))  # the rest is never seen


def test_sheet_with_a_stray_cell_far_away_is_refused(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    book.save(file)
    with pytest.raises(CluttergenError, match="cells"):
        read(file.getvalue())


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_spreadsheet(tmp_path, suffix):
    path = tmp_path / f"log.{suffix}"
    frame = FRAME.assign(
        t=pd.to_datetime(TIMES), note="run 1,\tof\n2", distance=FRAME.distance / 1e3
    )
    frame.to_excel(path, index=False, startrow=2)
    log = read_log(path, time="t")
    assert (log.readings.tolist(), log.times.tolist()) == (frame.distance.tolist(), [*range(8)])


def test_sheet_with_a_title_errors_and_a_total(read):
    rows = [[datetime.time(10, 0, i), x] for i, x in enumerate([1.5, "#N/A", None, "2,5"])]
    log = read(workbook(log=[["Test 3"], [], ["t", "d"], *rows, ["Total", 4]]), 2)
    np.testing.assert_equal(log.readings, [1.5, np.nan, np.nan, 2.5])


def test_decimal_comma_of_text_cells_leaves_numbers_alone(read):
    book = workbook(log=[["t", "d"], ["a", "1.501,5"], ["a", "1.498"], ["a", 1.234]])
    assert read(book).readings.tolist() == [1501.5, 1498, 1.234]


def test_sheet_is_chosen_by_name_or_by_its_column(read):
    book = workbook(notes=[["by the door"]], a=[["d"], [1], [2]], b=[["e"], [3], [4]])
    assert read(book, where="sheet=b").readings.tolist() == [3, 4]
    assert read(book, "d").readings.tolist() == [1, 2]
    with pytest.raises(CluttergenError, match=r"--where sheet=NAME: 'a', 'b'"):
        read(book)


@pytest.mark.parametrize(
    "source",
    [
        np.ma.masked_equal([1, 9, 3], 9),
        np.ma.masked_equal([1.0, 9.0, 3.0], 9),
        pd.Series([1, None, 3], dtype="Int64"),
        pd.Series([1, np.inf, 3], index=[7, 8, 9]),
        pd.Series(["1", "unavailable", "3"]),
        pd.DataFrame({"time": [0.1, 0.2, 0.3], "d": [1, None, 3], "note": "run 1"}),
        pd.DataFrame([1, None, 3]),
    ],
    ids=range(7),
)
def test_mask_and_pandas_mark_missing_readings(source):
    np.testing.assert_equal(read_log(source).readings, [1, np.nan, 3])


def test_masked_array_is_left_as_it_was():
    source = np.ma.masked_equal([1.0, 9.0, np.inf], 9)
    read_log(source)
    assert source.data.tolist() == [1, 9, np.inf]


def test_frame_takes_the_options_of_a_file():
    frame = pd.DataFrame({"sensor": [*"abab"], "d": [1.234, 7, 0.1 + 0.2, 7]})
    frame.index = pd.date_range("2026-03-04", periods=4, freq="500ms", tz="UTC", name="when")
    log = read_log(frame, where={"sensor": "a"}, time="when")
    assert (log.readings.tolist(), log.times.tolist()) == ([1.234, 0.1 + 0.2], [0, 1])
    assert read_log(frame.d, time="when").times.tolist() == [0, 0.5, 1, 1.5]
    assert read_log(frame.d, time=frame.index).times.tolist() == [0, 0.5, 1, 1.5]
    with pytest.raises(CluttergenError, match="several sensors"):
        read_log(frame)


def test_number_that_labels_a_frames_column_means_that_column():
    assert read_log(pd.DataFrame([[5, 7], [6, 9]]), 1).readings.tolist() == [7, 9]
    assert read_log(pd.DataFrame({"a": [5, 6], "b": [7, 9]}), 1).readings.tolist() == [5, 6]


def test_arrays_of_bursts_and_times():
    log = read_log([[1, 2], [3, 4]], bursts=True, time=[5, 6])
    assert (log.readings.tolist(), log.burst, log.times.tolist()) == ([1, 2, 3, 4], 2, [5, 5, 6, 6])
    with pytest.raises(CluttergenError, match="one finite time for each"):
        read_log([1, 2], time=[5])


def test_pandas_is_never_imported():
    code = "import sys, cluttergen.logs.reading as r; r.read_log([1])"
    code += "; assert 'pandas' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
