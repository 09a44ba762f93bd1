"""Digits that are no readings are never read as readings, and no reading is lost among them."""

import functools
import json
import operator
import re

import numpy as np
import pytest
from support import real_data

from cluttergen import CluttergenError
from cluttergen.logs.reading import read_log

USUAL = [1501, 1498, 1503, 3120, 1499, 1502, 1497, 1500]
MAC = "02:ab:cd:4e:21:f3"
UUID = "550e8400-e29b-41d4-a716-446655440000"
IDENTIFIERS = [
    MAC,
    "12:34:56:78:90:12",
    "24-0A-C4-00-01-10",
    UUID,
    "192.168.1.17",
    "v1.2.3",
    "2.0.14",
]
IDENTIFIERS += ["28-00000a1b2c3d", "3fa85f64", "SN-2041", "10.0.0.7:1883", "fe80::1ff:fe23:4567"]


def rows(pattern, readings=USUAL):
    """A line for each reading x, with its index i, its number k from 1, and a time t."""
    return "".join(
        pattern.format(x=x, i=i, k=i + 1, t=f"2026-03-04 10:00:{i:02}") + "\n"
        for i, x in enumerate(readings)
    )


def labelled(*labels):
    return "".join(f"{labels[i % len(labels)]},{x}\n" for i, x in enumerate(USUAL))


def esphome(name):
    state = "Sending state {x}.0 mm with 0 decimals of accuracy"
    return rows(f"[12:00:01][D][sensor:094]: '{name}': {state}")


def sentence(body):
    return f"${body}*{functools.reduce(operator.xor, body.encode()):02X}\r\n"


DEPTHS = "".join(sentence(f"SDDPT,{x / 100:.2f},0.5") for x in USUAL)
NOTES = "time,distance,note\n" + rows("{t},{x},run 1 of 2 at 5 V")
DEVICES = "Time (ms),Device,MAC,Distance (mm)\n" + rows("{i}00,Phone X2 Pro," + MAC + ",{x}")
TWO_SENSORS = (
    "entity_id,state,last_changed\n"
    + rows("sensor.tank,{x},2026-03-04T10:00:0{i}.000Z")
    + rows("sensor.cellar,{x},2026-03-04T10:00:0{i}.000Z", [11.2, 11.3, "unavailable", 11.2])
)

CASES = {
    "hex alone": (rows("0x{x:X}"), {}),
    "hex in the first column": ("d,q\n" + rows("0x{x:04x},7"), {"column": "d"}),
    "hex in the last column": (rows("{t},0x{x:04X}"), {}),
    "hex after a label": (rows("reg 0x1E: 0x{x:04X}"), {}),
    "hex beside a label": (rows("raw=0x{x:03X} status=0x0{i}"), {"column": "raw"}),
    "hex in JSON": (rows('{{"raw": "0x{x:X}"}}'), {}),
    "hex and decimal": ("0x5DD\n" + rows("{x}", USUAL[1:]), {}),
    "notes by name": (NOTES, {"column": "distance"}),
    "notes by number": (NOTES, {"column": 2}),
    "notes passed over": (NOTES, {}),
    "notes with no header": (NOTES.partition("\n")[2], {"column": 2}),
    "notes with no header or flag": (NOTES.partition("\n")[2], {}),
    "notes that start with a number": ("note,d\n" + rows("5 V run {i} of 8,{x}"), {}),
    "notes of pairs": ("d,note\n" + rows("{x},gain=2 rate: 50"), {}),
    "notes of pairs with no header": (rows("{t},{x},gain=2"), {"column": 2}),
    "notes with other separators": ("d,note\n" + rows("{x},a;5;6|7"), {"column": "d"}),
    "notes in quotes": ("note,d\n" + rows('"at 1,5 m; said ""ok"", 7",{x}'), {}),
    "notes of several lines": ("t,note,d\n" + rows('{i},"one\n2,3,4\nfive",{x}'), {}),
    "notes with an inch mark": ("note,d\n" + rows('a 2" pipe,{x}'), {}),
    "notes beside tabs": ("d\tnote\n" + rows("{x}\t1 2 3, 4, 5"), {}),
    "notes beside semicolons": ("d;note\n" + rows("{x};run 1, 2, 3"), {}),
    "an address by number": (DEVICES, {"column": 4}),
    "an address passed over": (DEVICES, {}),
    "an identifier for each row": ("id,d\n" + rows(UUID[:-1] + "{i},{x}"), {}),
    "labels like summaries": ("label,distance\n" + labelled("near", "max range"), {}),
    "labels that are statistics": ("label,d\n" + labelled("min", "mean", "max", "total"), {}),
    "one such label, last": ("label,d\n" + labelled(*"abcdefg", "max range"), {}),
    "one such label, inside": ("label,d\n" + labelled(*"abc", "average load", *"defg"), {}),
    "such a label in every row": ("label,d\n" + labelled("mean"), {}),
    "such a remark, last": ("t,d,note\n" + rows("{i},{x},")[:-1] + "max of the day\n", {}),
    "true summaries": ("s,d\n" + labelled("a") + "Max d,3120\nMean d,1702\nMin d,1497\n", {}),
    "subtotals": ("s,d\n" + labelled("a").replace("a,1499", "Subtotal,7622\na,1499"), {}),
    "entries": ("created_at,entry_id,field1\n" + rows("{t} UTC,{k},{x}"), {}),
    "sample numbers": ("Sample No.,d\n" + rows("4{i},{x}"), {}),
    "pandas' index": ("Unnamed: 0,d\n" + rows("{i},{x}"), {}),
    "empty fields": ("created_at,entry_id,field1,field2\n" + rows("{t},{k},{x},"), {}),
    "one sensor of two": (TWO_SENSORS, {"where": "entity_id=sensor.tank"}),
    "one sensor by its number": ("node,d\n" + rows("1,{x}\n2,7"), {"where": {"node": 1}}),
    "one sensor and quantity": (
        "dev,what,v\n" + rows("a,d,{x}\na,rssi,-60\nb,d,7"),
        {"where": ["dev=a", "what=d"]},
    ),
    "one printed sensor": (rows("id=left d={x}\nid=right d=7"), {"where": "id=left"}),
    "one topic": (rows('a/b {{"d": {x}}}\na/c {{"d": 7}}'), {"where": "topic=a/b"}),
    "a sensor that was renamed": ("sensor,d\n" + labelled("a", "b"), {"where": "sensor=*"}),
    "labels that are addresses": (rows(MAC + ": {x}\n" + MAC[:-1] + "4: 7"), {"column": MAC}),
    "a printed checksum": (rows("D={x}*4{i}"), {}),
    "a given separator": (rows("7:{x}:9"), {"separator": ":", "column": 2}),
    "a given tab": (rows("a 1\t{x}"), {"separator": "tab"}),
    "a given table": (rows("a=1,{x}"), {"format": "csv"}),
    "given text": ("t,note\n" + rows("{t},d={x}"), {"format": "text"}),
    "numbered labels": ("id,d\n" + rows("#{k},{x}"), {}),
    "a version with one point": ("firmware,d\n" + rows("1.2,{x}"), {}),
    "Unix time with no header": (rows("177258240{i},{x}"), {}),
    "JSON in a cell": ("t,d,extra\n" + rows('{i},{x},{{"a": 5}}'), {"column": 2}),
    "a list in a cell": ("d\textra\n" + rows("{x}\t[1, 2]"), {}),
    "averages of groups": (
        "s,d\n" + "".join(rows("a,{x}", USUAL[i : i + 4]) + "Average,1905\n" for i in (0, 4)),
        {},
    ),
    "a mean below its caption": (rows("{x}") + "\nMean\n1702.5\n", {}),
    "a mean beside the header": ("t,d,,mean,1702\n" + rows("{i},{x},,,"), {"column": "d"}),
    "a dash before the number": (rows("range-{x}"), {}),
    "ESPHome": (esphome("Tank 2 Level"), {}),
    "ESPHome by name": (esphome("Tank Level") + esphome("Well"), {"column": "Tank Level"}),
    "Teleplot": (rows(">range:10{i}:{x}"), {}),
    "among many switches": (
        "entity_id,state\n" + "light.a1,on\n" * 50 + rows("sensor.b1,{x}"),
        {"where": "entity_id=sensor.b1"},
    ),
    "a message column": ("t,message\n" + rows("{t},Distance: {x} mm"), {}),
}


@pytest.mark.parametrize("case", CASES)
def test_usual_readings_are_found(read, case):
    content, options = CASES[case]
    assert read(content, **options).readings.tolist() == USUAL


@pytest.mark.parametrize("identifier", IDENTIFIERS)
@pytest.mark.parametrize(
    "pattern", ["@,{x}", "{x};@", "{t}\t@\t{x}", "@ {x}", "from @ range={x}", "range: {x} mm (@)"]
)
def test_identifier_makes_no_columns(read, identifier, pattern):
    assert read(rows(pattern.replace("@", identifier))).readings.tolist() == USUAL


def test_points_that_may_separate_thousands_get_a_warning(read):
    assert "--decimal comma" in read("s;d\na;1.501\na;1.498\n").notes[1]


def test_number_in_brackets_is_not_taken_as_positive(read):
    np.testing.assert_equal(read("d\n7\n(1501)\n(1498)\n").readings, [7, np.nan, np.nan])


def test_hex_of_every_length(read):
    log = read("0xAB\n0xAC\n0xAA\n0xFFFF\n0xAB\n0xFFFF\n0xAB\n0xAB\n")
    assert log.readings.tolist() == [171, 172, 170, 65535, 171, 65535, 171, 171]


def test_sentences_lose_their_checksums(read):
    assert read(DEPTHS, 2).readings.tolist() == [x / 100 for x in USUAL]
    assert read(DEPTHS, 3).readings.tolist() == [0.5] * 8


def test_sentence_with_a_wrong_checksum_is_missing(read):
    log = read(DEPTHS.replace("15.03", "75.03"), 2)
    np.testing.assert_equal(log.readings[:4], [15.01, 14.98, np.nan, 31.2])


def test_one_kind_of_sentence_is_picked(read):
    text = DEPTHS + sentence("YXMTW,17.5,C")
    for name in "SDDPT", "$SDDPT":
        assert read(text, 2, where=f"1={name}").readings.size == 8
    with pytest.raises(CluttergenError, match=r"--where sentence=(?s:.*)YXMTW"):
        read(text, 2)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (TWO_SENSORS, {}, r"--where entity_id=(?s:.*)'sensor.tank': 8 rows\n.*'sensor.cellar': 4"),
        (TWO_SENSORS, {"column": "state"}, "several sensors"),
        (TWO_SENSORS.partition("\n")[2], {}, "--where 1="),
        (TWO_SENSORS, {"where": "entity_id=tank"}, r"never 'tank'(?s:.*)sensor.tank"),
        (TWO_SENSORS, {"where": "entity=a"}, r"no column 'entity'(?s:.*)entity_id"),
        (TWO_SENSORS, {"where": "sensor.tank"}, "COLUMN=VALUE"),
        ("sensor_id,d\n" + rows("1,{x}") + rows("2,{x}"), {"column": "d"}, "several sensors"),
        (rows("{t},attic,{x}\n{t},cellar,7"), {}, "several sensors"),
        (rows("id=left d={x}\nid=right d=7"), {}, "several sensors"),
        (rows('a/b {{"d": {x}}}\na/c {{"d": 7}}'), {}, "--where topic="),
        (json.dumps([{"device": d, "v": 1} for d in "aabb"]), {}, "--where device="),
        (rows("{x:04X}", range(510, 518)), {}, "after 0x"),
        (rows("raw: {x:04X}", range(510, 518)), {}, "after 0x"),
        ("name,value\n" + rows("range,{x}") + rows("temp,7"), {}, "--where name="),
        ("s,v\n" + rows("left,{x}\nright,7.5"), {}, "--where s="),
        ("value,unit\n" + rows("{x},mm") + rows("1.5,m"), {}, "--where unit="),
        ("Hello, world\n" + rows("Temp: 23,{i}"), {}, "--format csv or --format text"),
        (rows("retry {i}", range(900)) + rows("d={x}"), {}, r"several columns(?s:.*)'d'"),
        (NOTES, {"bursts": True}, "leave out --bursts"),
        (NOTES, {"column": "note"}, "holds no number"),
        (DEVICES, {"column": 3}, "holds no number"),
        (rows("Temp 23,{i}"), {}, "--decimal"),
        (rows("x,{x},a;5;b"), {}, "--separator"),
        (rows("X: {x}\nY: 7"), {"columns": ["X", "Y"]}, "never on one line"),
        (NOTES, {"separator": "ab"}, "--separator"),
        (NOTES, {"format": "yaml"}, "use one of"),
        (NOTES, {"format": "json"}, "no readings"),
        (NOTES, {"format": "xlsx"}, "workbook"),
        (NOTES, {"column": 2, "columns": [2]}, "--columns"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_doubt_is_refused_with_the_cure(read, content, options, message):
    with pytest.raises(CluttergenError, match=message):
        read(content, **options)


@pytest.fixture
def short_lookahead(monkeypatch):
    monkeypatch.setattr("cluttergen.logs.text.BLOCK_BYTES", 1000)
    monkeypatch.setattr("cluttergen.logs.reading._LOOKAHEAD_BLOCKS", 2)


@pytest.mark.parametrize(
    "pattern", ["{x}", "12:00:00,{x}", "left,{x}", "Distance: {x} mm", '{{"d": "{x}"}}']
)
def test_sensor_that_starts_late(read, short_lookahead, pattern):
    log = read(rows(pattern, ["nan"] * 2000 + USUAL))
    np.testing.assert_equal(log.readings, [np.nan] * 2000 + USUAL)


def test_sensor_that_is_silent_at_first(read):
    assert read("12:00:00 warming up\n" * 5000 + rows("d={x}")).readings.tolist() == USUAL


def test_column_that_fills_late_is_a_rival(read, short_lookahead):
    with pytest.raises(CluttergenError, match=r"several columns(?s:.*)'d'"):
        read("volts,d\n" + "3.3,\n" * 2000 + rows("3.3,{x}"))


def test_sensor_far_down_the_table(read, short_lookahead):
    text = "entity_id,state\n" + "sensor.a,7\n" * 2000 + rows("sensor.b,{x}")
    assert read(text, where="entity_id=sensor.b").readings.tolist() == USUAL
    with pytest.raises(CluttergenError, match=r"sensor\.b"):
        read(text)


def test_quoted_lines_that_straddle_blocks(read, short_lookahead):
    assert read("d,note\n" + rows('{x},"a\n7,b\nc"') * 100).readings.tolist() == USUAL * 100


@pytest.mark.parametrize("pattern", ["{x}", "{i}9,{x},-6", "a b\t{i}\t{x}", " {i} {x}", "a;{x} mm"])
def test_long_table_is_read_as_a_short_one_is(read, monkeypatch, pattern):
    monkeypatch.setattr("cluttergen.logs.text.BLOCK_BYTES", 5000)
    readings = [*USUAL, 7, -20.5] * 500
    column = len(re.split("[,\t;]|(?<=}) ", pattern.partition("{x}")[0]))
    assert read(rows(pattern, readings), column).readings.tolist() == readings


def test_stray_quote_spoils_one_row(read):
    log = read("t,d\n" + rows("{i},{x}").replace("2,1503", '"2,1503'), "d")
    np.testing.assert_equal(log.readings, [1501, 1498, np.nan, *USUAL[3:]])


def test_failed_reading_among_labelled_rows_is_no_header(read):
    log = read("label,d\n" + labelled("near").replace("1503", "no echo"))
    np.testing.assert_equal(log.readings, [1501, 1498, np.nan, *USUAL[3:]])


def test_flight_log_whose_first_half_is_missing():
    readings = read_log(real_data("tof_flight.csv")).readings
    assert (readings.size, np.isfinite(readings).sum()) == (11_936, 5_363)


def test_several_columns_stay_in_their_rows(read):
    for text in "y,x\n2,1\n,3\n6,nan\n", "y=2 x=1\nx=3\ny=6\n":
        log = read(text, columns=["x", "y"])
        np.testing.assert_equal(log.readings, [[1, 2], [3, np.nan], [np.nan, 6]])
        assert log.notes[0].startswith("read 3 readings")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("a,b,c\n11,10,55\n20,21,3\n", {}),
        ("11 10 55\n20 21 3\n", {}),
        ("time,a,b,c\n100,11,10,55\n200,20,21,3\n", {}),
        ("100,11,10,55\n200,20,21,3\n", {"time": 1}),
        ("s1,s2,s3,temp\n11,10,55,7\n20,21,3,7\n", {}),
        ("a,b,q,c\n11,10,7,55\n20,21,7,3\n", {"columns": ["a", "b", "c"]}),
        ("trial,a,b,c,mean\n1,11,10,55,25\n2,20,21,3,15\n", {}),
        ("burst: 11 10 55\nburst: 20 21 3\n", {}),
        ("[[11, 10, 55], [20, 21, 3]]", {}),
        ("[11, 10, 55]\n[20, 21, 3]\n", {}),
        ('[{"v": 3, "d": [11, 10, 55]}, {"v": 3, "d": [20, 21, 3]}]', {"column": "d"}),
    ],
)
def test_each_row_is_a_burst(read, content, options):
    log = read(content, bursts=True, **options)
    assert (log.readings.tolist(), log.burst) == ([11, 10, 55, 20, 21, 3], 3)


@pytest.mark.parametrize("content", ["5,6\n1,2,3\n7,,9\n", "[[5, 6], [1, 2, 3], [7, null, 9]]"])
def test_short_burst_is_padded(read, content):
    log = read(content, bursts=True)
    np.testing.assert_equal(log.readings, [5, 6, np.nan, 1, 2, 3, 7, np.nan, 9])


def test_burst_leaves_out_a_clock_and_a_header_of_numbers(read):
    assert read("".join(f"{i}000,50,51,53\n" for i in (1, 2, 3)), bursts=True).burst == 3
    assert read("1,2,3,4\n50,51,53,50\n", bursts=True).readings.tolist() == [50, 51, 53, 50]
    assert read("1,2,3,4\n5,6,7,8\n", bursts=True).readings.size == 8
