"""A log that is ambiguous, too large or no log at all is refused, with the cure."""

import gzip

import numpy as np
import pytest
from support import real_data

from cluttergen import CluttergenError, load_spec
from cluttergen.logs import text
from cluttergen.logs.reading import read_log


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"a,b\n1.5,2.5\n1.6,2.4\n", {}, r"--column(?s:.*)1 'a': '1.5'.*\n.*2 'b'"),
        (b"T=1.5 H=40\nT=1.6 H=41\n", {}, r"1 'T'.*\n.*2 'H'"),
        (b"1000,23.4\n1100,23.5\n", {}, "several columns"),
        (b"time,note\n1,T=5.5\n2,T=5.6\n3,T=5.4\n", {}, "only row numbers or times"),
        (b"a,b\n1,2\n", {"column": "c"}, r"no column 'c'(?s:.*)'b'"),
        (b"a,b\n1,2\n", {"column": 0}, "no column '0'"),
        (b"a,b\n1,2\n", {"column": 3}, "no column '3'"),
        (b"a,a\n1,2\n", {"column": "a"}, "choose by number"),
        (b"a,b\n1,\n2,\n", {"column": "b"}, "holds no number"),
        (b"time,d\n1,\n2,\n", {}, "only row numbers or times"),
        (b"a,b\n1,x\n2,y\n", {"column": "b"}, "holds no number"),
        (b"a,b\n1,2\n", {"column": "a", "density_column": 1}, "both"),
        (b"23,4\n23,5\n", {}, "one number or two columns"),
        (b"t\tp\n1\t1,234\n2\t1,235\n", {}, "line 2: '1,234' is 1234 with --decimal point"),
        (b"u;p\n3,3;1.234\n3,2;1.235\n", {"column": "p"}, "--decimal"),
        (b"t;p\n1;998\n2;1.016\n", {}, "1.016 with --decimal point and 1016 with"),
        (b"U: 950 mV\nU: 1.02 V\n", {}, "line 2: the unit changes from mV to V"),
        (b"U: 995 q: 7\nU: 1.01k q: 7\n", {"column": "U"}, "from none to k"),
        (b"t,d (mm)\n1,950\n2,951\nt,d (cm)\n3,95\n", {}, "the units change at the header"),
        (b"1\n", {"decimal": "dot"}, '"point" or "comma"'),
        (b"", {}, "no readings"),
        (b"a,b\n", {}, "no readings"),
        (b"hello\nworld\n", {}, "no readings"),
        (b"PK\x03\x04rest", {}, "save or extract it as CSV"),
        (gzip.compress(b"1\n2\n", mtime=0)[:-6], {}, "compressed data is damaged"),
        (b"1\n" + b"2" * 100_001 + b"\n", {}, "limit of 100,000 characters"),
        (b"1.5," * 2001, {}, "limit of 2,000 numbers"),
        (b"1.5," * 1_000_000, {}, "limit of 100,000 characters"),
        (np.random.default_rng(0).bytes(50_000), {}, "not text"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusal_names_the_cause(tmp_path, content, options, message):
    path = tmp_path / "log"
    path.write_bytes(content)
    with pytest.raises(CluttergenError, match=message):
        read_log(path, **options)


@pytest.mark.parametrize("line", ['"2026-03-04 10:00:00",{}', "Level: {}", '{{"level": "{}"}}'])
@pytest.mark.parametrize(
    "cells",
    [
        ("995", "1.01 K"),
        ("995", "1.01k"),
        ("995 K", "1.01 Mil"),
        ("995 m", "1.01"),
        ("995", "1.01 kg"),
        ("995 Wh", "1.01 kWh"),
        ("995 B", "1.01 KiB"),
        ("59 s", "1.01 min"),
        ("21.5 °C", "70.7 °F"),
    ],
    ids=" to ".join,
)
def test_suffix_that_changes(read, monkeypatch, line, cells):
    monkeypatch.setattr(text, "BLOCK_BYTES", 500)
    for first, second in cells, cells[::-1]:
        with pytest.raises(CluttergenError, match="line 151: the unit changes"):
            read((line.format(first) + "\n") * 150 + (line.format(second) + "\n") * 150)


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ('name =\u00a0"tank"', "no-break space"),
        ("\u200bn = 16", "zero width space"),
        ("name = \u201ctank\u201d", "left double quotation mark"),
        ("sensor.range = [\u221240, 85]", "minus sign"),
        ("n = oops  # 5 \u00b5s", "correct it"),
    ],
)
def test_look_alike_in_a_spec_is_named(tmp_path, line, name):
    (path := tmp_path / "spec.toml").write_text(f"# \u00b0C\n{line}\n", "utf-8")
    with pytest.raises(CluttergenError, match=f"line 2.*{name}"):
        load_spec(path)


def test_path_that_cannot_be_read(tmp_path):
    for path in tmp_path / "absent", tmp_path:
        with pytest.raises(CluttergenError, match="cannot read"):
            read_log(path)


def test_file_past_the_size_limit_is_refused_unread(tmp_path):
    path = tmp_path / "log"
    with path.open("wb") as file:
        file.truncate(text.MAX_BYTES + 1)
    with pytest.raises(CluttergenError, match="4,000,000,000 bytes"):
        read_log(path)


@pytest.mark.parametrize("end", [b"\n", b"\r"])
def test_line_limit(tmp_path, monkeypatch, end):
    monkeypatch.setattr(text, "MAX_LINES", 100)
    path = tmp_path / "log"
    path.write_bytes((b"1.5" + end) * 100)
    assert read_log(path).readings.size == 100
    path.write_bytes((b"1.5" + end) * 102)
    with pytest.raises(CluttergenError, match="limit of 100 lines"):
        read_log(path)


@pytest.mark.parametrize("source", [[[1, 2], [3, 4]], ["a"], None])
def test_array_that_is_no_log(source):
    with pytest.raises(CluttergenError):
        read_log(source, axes=1)


@pytest.mark.parametrize(
    ("name", "column", "count", "mean"),
    [
        ("uwb_nlos_38m.csv", "Distance", 89, 38.10214),
        ("bmp180_pressure.csv", "Pressure", 2077, 102255.33497),
        ("vl53l0x_static.csv", None, 10_000, 75.4319),
        ("newcomb.csv", None, 66, 26.21212),
    ],
)
def test_real_logs_are_not_refused(name, column, count, mean):
    readings = read_log(real_data(name), column).readings
    assert (readings.size, readings.mean()) == (count, pytest.approx(mean, abs=1e-5))
