"""Each way of saving a log gives the clean file's readings."""

import numpy as np
import pytest

CLEAN = [23.41, 23.52, 23.38, 401.25, 23.47, 23.5, 23.44, 0.75, 23.61, 23.39, 23.45, 23.56]


def rows(pattern, comma=False, end="\n"):
    """A line for each clean reading x, with its index i and a time t."""
    cells = [f"{x:.2f}".replace(".", "," if comma else ".") for x in CLEAN]
    return "".join(pattern.format(x=x, i=i, t=1000 + 50 * i) + end for i, x in enumerate(cells))


def inserted(text, line, at=4):
    lines = text.splitlines(keepends=True)
    return type(text)().join([*lines[:at], line, *lines[at:]])


BARE = rows("{x}")
CSV = "time,Distance,rssi\n" + rows("{t},{x},-6{i}")
MONITOR = rows("14:02:11.5{i:02} -> Distance: {x} cm")
PAIRS = rows("Hum=4{i} % Temp={x} C")

FORMS = {
    "bare": (BARE, None),
    "bare with a header": ("d\n" + BARE, "d"),
    "bare with metadata": ("Fs,50.00\nLogging time,3600\nd\n" + BARE, None),
    "bare with labelled metadata": ("Rate: 50 Hz\nGain: 2\n" + BARE, None),
    "bare with units": (rows("{x} cm"), None),
    "bare with trailing commas": (rows("{x},"), None),
    "bare with a summary": (BARE + "\nmean 55.1\nMax: 401.25\n", None),
    "bare with messages": ("VL53L0X test\n" + inserted(BARE, "Reset 3 done\n"), None),
    "bare with blank lines": (inserted(BARE, " \n") + "\n\n", None),
    "bare with a decimal comma": ("Abstand\n" + rows("{x}", comma=True), None),
    "bare and quoted, with a decimal comma": (rows('"{x}"', comma=True), None),
    "no last line end": (BARE.rstrip(), None),
    "CRLF": (CSV.replace("\n", "\r\n"), "Distance"),
    "CR": (CSV.replace("\n", "\r"), "Distance"),
    "CR CR LF": (CSV.replace("\n", "\r\r\n"), "Distance"),
    "by number": (CSV, 2),
    "by number as text": (CSV, "2"),
    "by name in another case": (CSV, "distance"),
    "by name without its unit": (CSV.replace("Distance", "Distance (cm)"), "distance"),
    "beside a time": ("time_ms,d\n" + rows("{t},{x}"), None),
    "beside a date": (rows("2024-04-24 11:48:{i:02}.879,{x}"), None),
    "beside a row number": (rows("{i},{x}"), None),
    "beside a name": ("sensor,d\n" + rows("left,{x}"), None),
    "pandas without names": (",0\n" + rows("{i},{x}"), 2),
    "tabs": (CSV.replace(",", "\t"), "Distance"),
    "bars": (CSV.replace(",", " | "), "Distance"),
    "spaces": ("Time (s)  Distance (cm)\n" + rows("  {t}   {x}"), "Distance"),
    "numpy.savetxt": ("# t d\n" + rows("{t} {x}"), "d"),
    "semicolons and decimal commas": ("t;d;u\n" + rows("{t};{x};3,3", comma=True), "d"),
    "semicolons without a header": (rows("12:00:{i:02};{x}", comma=True), None),
    "tabs and decimal commas": ("t\td\n" + rows("{t}\t{x}", comma=True), "d"),
    "quoted decimal commas": ('"t","d"\n' + rows('"{t}","{x}"', comma=True), "d"),
    "commas inside quotes": ("note,d\n" + rows('"a, b",{x}'), "d"),
    "titles": ("sep=,\nRange test, day 2\nRate,50,Hz\n\n" + CSV, "Distance"),
    "metadata as wide as the table": ("Fs,50\nGain,2\nt,d\n" + rows("{t},{x}"), "d"),
    "metadata above named rows": ("Fs,50\nsensor,d\n" + rows("left,{x}"), "d"),
    "metadata that holds the name": ("Kind,Distance\ndistance,q\n" + rows("{x},7"), "Distance"),
    "a row of units": (inserted(CSV, "ms,cm,dBm\n", at=1), "Distance"),
    "a row of dashes for units": (inserted(CSV, ",-,-\n", at=1), "Distance"),
    "a ruler": ("d\n------\n" + BARE + "------\n", None),
    "a Markdown table": ("| t | d |\n|---|---|\n" + rows("| {t} | {x} |"), "d"),
    "full-width digits": (CSV.replace("23.47", "\uff12\uff13\uff0e47"), "Distance"),
    "a garbled time": (CSV.replace("1200", "x200"), "Distance"),
    "a repeated header": (inserted(CSV, "time,Distance,rssi\n"), "Distance"),
    "a header after the first rows": (inserted(rows("{t},{x}"), "t,d\n", at=2), "d"),
    "a message among the rows": (inserted(CSV, "sensor reset, retrying\n"), "Distance"),
    "a comment among the rows": (inserted(CSV, "# 1,2,3\n"), "Distance"),
    "a remark on one row": (CSV.replace("-63\n", "-63,door opened\n"), "Distance"),
    "summary rows": (CSV + "Distance Mean,55.1\nTotal,661.1,-700\n,,\n", "Distance"),
    "a summary in a last column": ("d,t\n" + rows("{x},{t}") + "661.1,Total\n", "d"),
    "a summary without a label": (CSV + "\n,55.1,-65\n", "Distance"),
    "a summary below named rows": ("s,d\n" + rows("left,{x}") + "Average,55.1\n", "d"),
    "a mode called avg": ("t,mode,d\n" + rows("{t},avg,{x}"), "d"),
    "the serial monitor": (MONITOR, None),
    "the serial monitor by name": (MONITOR, "distance"),
    "the serial monitor with bare numbers": (rows("14:02:11.532 -> {x}"), None),
    "the serial monitor with CSV": (rows("14:02:11.532 -> {t},{x}"), 2),
    "the serial monitor with a banner": ("rst:0x1 (POWERON)\nload:0x3f,len:4\n" + MONITOR, None),
    "the serial monitor with a summary": (MONITOR + "Mean Distance: 55.10 cm\n", None),
    "pairs": (PAIRS, "Temp"),
    "pairs by number": (PAIRS, 2),
    "pairs for the serial plotter": (rows("a:{i},b:{x}"), "b"),
    "pairs with decimal commas": (rows("Temp={x} C; Hum=40,5 %", comma=True), "Temp"),
    "labels that take turns": (rows("A0: {t}\nA1: {x}"), "A1"),
    "labels without a colon": (rows("Hum {t}\nTemp {x}"), "Temp"),
    "numbered labels": (rows("Sensor 1: {t} Sensor 2: {x}"), "Sensor 2"),
    "a label inside another": (rows("Raw Distance: {t}, Distance: {x}"), "Distance"),
    "a label with a unit": (rows("Distance (mm): {x}"), "Distance"),
    "several values to a label": (rows("Accel: {i}.5,{x},9.81"), "Accel 2"),
    "labels glued to their values": (rows("X{x} Y{t}"), "X"),
    "counted labels": (rows("Reading #{i}: {x} cm"), None),
    "labels before a comma": (rows("hum,{t}\ntemp,{x}"), "temp"),
    "Python's tuples": (rows("({t}, {x})"), 2),
    "names that look like readings": ("t,5V,12V\n" + rows("{t},{x},1"), "5V"),
    "bare below a date": ("Test\n2024-01-05\n1.0.3\n" + BARE, None),
    "ESP-IDF": (rows("\x1b[0;32mI ({t}) tof: range={x}\x1b[0m"), None),
    "Zephyr": (rows("[00:00:01.{i:03},000] <inf> main: range: {x}"), "range"),
    "Python's logging": (rows("2024-04-24 11:48:38,1{i:02} INFO range {x}"), None),
    "JSON lines": (rows('{{"t": {t}, "d": {x}}}'), "d"),
    "a cut first number": (".45\n" + BARE, None),
    "a first line of decimals alone": ("45\n" + BARE, None),
    "a cut last number": (BARE + "23.4", None),
    "a last number cut at its point": (BARE + "23.", None),
    "a cut first row": ("45,-60\n" + rows("{t},{x},-6{i}"), 2),
    "a cut last row": (CSV + "1600,2", "Distance"),
    "a cut first label": ("ance: 23.40 cm\n" + MONITOR, None),
    "a cut first time": (MONITOR[5:], None),
    "a cut last value": (MONITOR + "14:02:12.000 -> Distance: 2", None),
    "a cut last unit": (MONITOR + "14:02:12.000 -> Distance: 23.40 c", None),
    "a cut last label": (MONITOR + "14:02:12.000 -> Distance:", None),
    "a cut last time": (rows("14:02:11.532 -> {x}") + "14:0", None),
    "a line of garbage": (inserted(BARE.encode(), b"\xff\x835\xfe\x00\n"), None),
    "garbage that looks like a byte-order mark": (b"\xff\xfe" + BARE.encode(), None),
    "garbage before a label": (b"\x00x\xf8" + rows("Distance: {x}").encode(), None),
    "garbage before a header": (b"\xf8\x00" + CSV.encode(), "Distance"),
    "garbage inside a number": (MONITOR.encode().replace(b"23.47", b"2\xff3.47"), None),
    "garbage among rows": (inserted(CSV.encode(), b"\x80\x81,\xfe\n"), "Distance"),
    "a file padded with zeros": (CSV.encode() + bytes(500_000), "Distance"),
    "UTF-8 with a mark": (("d,t\n" + rows("{x},{t}")).encode("utf-8-sig"), "d"),
    "UTF-16": (CSV.encode("utf-16"), "Distance"),
    "UTF-16 without a mark": (BARE.encode("utf-16-be"), None),
    "UTF-32": (CSV.encode("utf-32"), "Distance"),
    "Windows-1252": (CSV.replace("Distance", "Höhe °").encode("cp1252"), "Höhe"),
    "Windows-1252 units": (rows("Température={x}°C").encode("cp1252"), "température"),
    "Windows-1251": (("Время,Высота,Ток\n" + rows("{t},{x},1")).encode("cp1251"), "Высота"),
    "Windows-1251 labels": (rows("Ток: {t} Высота: {x}").encode("cp1251"), "Высота"),
    "Shift JIS": (CSV.replace("Distance", "距離").encode("cp932"), "距離"),
}


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_clean_readings(read, form):
    assert read(*FORMS[form]).readings.tolist() == CLEAN


@pytest.mark.parametrize("word", ["nan", "NaN", "ovf", "inf", "-inf", "N/A", "#DIV/0!", "1e999"])
@pytest.mark.parametrize("form", ["bare", "by number", "the serial monitor", "pairs", "spaces"])
def test_missing_reading_keeps_its_place(read, form, word):
    text, column = FORMS[form]
    for place, cell in (0, "23.41"), (4, "23.47"), (11, "23.56"):
        log = read(text.replace(cell, word), column)
        np.testing.assert_equal(log.readings, [*CLEAN[:place], np.nan, *CLEAN[place + 1 :]])
        assert "1 missing" in log.notes[0]


@pytest.mark.parametrize(
    ("content", "column"),
    [
        (CSV.replace("23.47", ""), "Distance"),
        (CSV.replace("23.47", "about 23"), "Distance"),
        (CSV.replace("1200,23.47", "120023.47"), "Distance"),
        (CSV.replace("23.47", "23,47"), "Distance"),
        (BARE.replace("23.47", '""'), None),
        (BARE.replace("23.47", "23.4723.47"), None),
        (BARE.encode().replace(b"23.47", b"2\xff.47"), None),
        (MONITOR.replace("23.47", ""), None),
        (MONITOR.replace("23.47 cm", "no echo"), None),
        (MONITOR.replace("Distance: 23.47 cm", " out of range "), None),
        (MONITOR.encode().replace(b"23.47", b"23\xff47"), None),
        (MONITOR.replace("23.47", "2x.47"), None),
        (MONITOR.replace("23.47", "23.Distance: 23.47"), None),
        (MONITOR.replace("Distance: 23.47 cm", "Measuring... out of range"), None),
        (PAIRS.replace("23.47", ""), "Temp"),
    ],
)
def test_empty_or_damaged_cell_is_missing_and_never_a_wrong_number(read, content, column):
    np.testing.assert_equal(read(content, column).readings, [*CLEAN[:4], np.nan, *CLEAN[5:]])


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("5", {}, [5]),
        ("10\n10.1\n9.9\n10.2\n9.8\n10.3\n10", {}, [10, 10.1, 9.9, 10.2, 9.8, 10.3, 10]),
        ("1e3\n-2.5E-1\n+4\n\u22125\n", {}, [1000, -0.25, 4, -5]),
        ("a: - 5\na: 6\n", {}, [-5, 6]),
        ("a,b\n3,1\n2,2\n4,3\n,4\n", {"column": "b"}, [1, 2, 3, 4]),
        ("23,4 cm\n23,5 cm\n", {}, [23.4, 23.5]),
        ("d\n23.4 cm\n23.5\n", {}, [23.4, 23.5]),
        ("T: 295.1 K\nT: -1\nT: 295.2 K\n", {}, [295.1, -1, 295.2]),
        ("E\n1.5 kWh\n1.6 kWh\n", {}, [1.5, 1.6]),
        ("R 12 G 13 B 14\nR 15 G 16 B 17\n", {"column": "B"}, [14, 17]),
        ("0x10\n0x1F\n", {}, [16, 31]),
        ('p\n"102,255.5"\n"1,024"\n', {}, [102255.5, 1024]),
        ("p\n102,255.5\n102,256.5\n", {}, [102255.5, 102256.5]),
        ("t;p\n1;102.255,5\n2;1.024\n", {}, [102255.5, 1024]),
        ("t;p\n1;102\u00a0255,5\n2;1 024\n", {}, [102255.5, 1024]),
        ("t;p\n1;1,234\n2;1,235\n", {}, [1.234, 1.235]),
        ("t\tp\n1\t1,234\n2\t1,235\n", {"decimal": "point"}, [1234, 1235]),
        ("23,4\n23,5\n", {"decimal": "comma"}, [23.4, 23.5]),
        ("23,4\n23,5\n", {"decimal": "point", "column": 1}, [23, 23]),
        ("23,4\n23,5\n", {"column": 2}, [4, 5]),
        ("a,b\n23,4\n23,5\n", {"column": "a"}, [23, 23]),
        ("Ready\n100,23\n200,24\n300,23\n400,25\n", {"column": 2}, [23, 24, 23, 25]),
        ("Pos: 12,34\nPos: 13,35\n", {"decimal": "point", "column": 2}, [34, 35]),
    ],
)
def test_numbers_as_they_are_written(read, content, options, expected):
    assert read(content, **options).readings.tolist() == expected


def test_what_was_skipped_is_counted(read):
    text = "Title\n" + inserted(CSV.replace("23.61", "?!"), "reset\n\n") + "Total,1,2\n1600,2"
    assert read(text, "Distance").notes[1:] == (
        "skipped 3 lines without a reading (from line 1: 'Title')",
        "skipped 1 blank line (from line 7)",
        "took 1 unreadable line as missing (from line 13: '1400,?!,-68')",
        "skipped 1 line cut short (from line 18: '1600,2')",
    )


def test_first_line_that_may_be_an_outlier_is_kept_and_named(read):
    log = read("3.45\n" + "23.45\n" * 8)
    assert log.readings[0] == 3.45
    assert "kept line 1" in log.notes[1]


def test_densities_stay_beside_their_readings(read):
    log = read("d,p\n1.5,0.1\nnan,0.2\n2.5,\n", density_column="p")
    np.testing.assert_equal([log.readings, log.densities], [[1.5, np.nan, 2.5], [0.1, 0.2, np.nan]])


def test_line_is_not_read_like_an_earlier_one_that_only_looks_like_it(read):
    assert read("a,b\n12,12\n34,56\n", "b").readings.tolist() == [12, 56]
    assert read("A0: 11\nA1: 22\n" * 3, "A1").readings.tolist() == [22] * 3
    assert read('p\n"0,125"\n"1,125"\n', decimal="point").readings.tolist() == [0.125, 1125]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_lines_and_characters_that_straddle_blocks(read, monkeypatch, encoding):
    monkeypatch.setattr("cluttergen.logs.text.BLOCK_BYTES", 101)
    log = read((rows("T={x} °C", end="\r\n") * 100).encode(encoding))
    assert log.readings.tolist() == CLEAN * 100
    assert len(log.notes) == 1
