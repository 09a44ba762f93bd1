"""`--time`: plain numbers, clock times and dates."""

import numpy as np
import pytest

from cluttergen import CluttergenError
from cluttergen.logs.reading import read_log


def table(times):
    return "when;d\n" + "".join(f"{time};{7 + i % 2}\n" for i, time in enumerate(times))


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (["1000", "1050", "1125"], [1000, 1050, 1125]),
        (["0,5", "1,25"], [0.5, 1.25]),
        (["1726046767.80", "1726046767.95"], [1726046767.8, 1726046767.95]),
        (
            ["23:59:58.5", "23:59:59", "00:00:01", "13:00:00", "0:00:00"],
            [0, 0.5, 2.5, 46801.5, 86401.5],
        ),
        (["11:59:59 PM", "12:00:01 AM", "12:00:01 PM"], [0, 2, 43202]),
        (["23:58", "00:03"], [0, 300]),
        (["59:59.5", "00:00.5"], [0, 1]),
        (["99:59:59", "100:00:01"], [0, 2]),
        (["10:00:00,250", "10:00:01:500"], [0, 1.25]),
        (["2024-02-28 23:59:59.9", "2024-03-01 00:00:00"], [0, 86400.1]),
        (["2026-03-04T10:00:00.000Z", "2026-03-04T10:00:01.500Z"], [0, 1.5]),
        (["2026-10-25T02:59:00+02:00", "2026-10-25T02:01:00+01:00"], [0, 120]),
        (["2026-01-01 10:00:00 UTC", "2026-01-01 11:00:00 UTC"], [0, 3600]),
        (["2026-03-29 01:59:50 CET", "2026-03-29 03:00:00 CEST"], [0, 10]),
        (["2026-10-25 02:59:50 CEST", "2026-10-25 02:00:00 CET"], [0, 10]),
        (["2026-03-29 00:59:50 GMT", "2026-03-29 02:00:00 BST"], [0, 10]),
        (["11/1/2026 1:59:50 AM EDT", "11/1/2026 1:00:00 AM EST"], [0, 10]),
        (["Sun Apr  5 02:59:50 AEDT 2026", "Sun Apr  5 02:00:00 AEST 2026"], [0, 10]),
        (["2026-03-29 01:59:50 +0100 CET", "2026-03-29 03:00:00 +0200 CEST"], [0, 10]),
        (["2026-03-29 01:59:50 GMT+1", "2026-03-29 03:00:00 GMT+2"], [0, 10]),
        (["2026-03-29T01:59+01:00[Europe/Rome]", "2026-03-29T03:00+02:00[Europe/Rome]"], [0, 60]),
        ([2**32 - 2, 2**32 - 1, 0, 1], [2**32 - 2, 2**32 - 1, 2**32, 2**32 + 1]),
        ([2**31 - 5, 5 - 2**31], [2**31 - 5, 2**31 + 5]),
        ([4200e6, 4260e6, 4320e6 - 2**32], [4200e6, 4260e6, 4320e6]),
        (["4294966.50", "0.7040"], [4294966.5, 4294968]),
        (["20260304T235959", "20260305T000001"], [0, 2]),
        (["20260304235959", "20260305000001"], [0, 2]),
        (["2026/3/4", "2026/3/6"], [0, 172800]),
        (["01.02.2024", "02.02.2024"], [0, 86400]),
        (["01/02/2024", "02/02/2024", "13/02/2024"], [0, 86400, 12 * 86400]),
        (["1/2/24", "1/3/24", "1/13/24"], [0, 86400, 11 * 86400]),
        (["01/02/2024 23:59", "02/02/2024 00:01"], [0, 120]),
        (["1/2/2024 11:59:00 PM", "1/3/2024 12:01:00 AM"], [0, 120]),
        (["31-Jan-2024 23:59:59", "01-Feb-2024 00:00:00"], [0, 1]),
        (["March 4, 2026 at 10:00AM", "March 5, 2026 at 10:00AM"], [0, 86400]),
        (["Wed Mar  4 23:59:59 2026", "Thu Mar  5 00:00:01 2026"], [0, 2]),
        (["0 days 23:59:59", "1 days 00:00:01"], [0, 2]),
    ],
    ids=lambda value: str(value[0]),
)
def test_times_as_they_are_written(read, times, expected):
    log = read(table(times), time="when")
    assert log.times.tolist() == expected
    assert len(log.notes) == 1


@pytest.mark.parametrize(
    ("line", "time", "expected"),
    [
        ("14:02:1{i}.5 -> Distance: 7{i}", "time", [0, 1, 2]),
        ("14:02:1{i}.5 -> 7{i}", 1, [0, 1, 2]),
        ("[2026-03-04 14:02:1{i}.532] d=7{i}", "time", [0, 1, 2]),
        ("2026-03-04 14:02:1{i},532 INFO range 7{i}", "time", [0, 1, 2]),
        ("[00:00:0{i}.100,000] <inf> main: range: 7{i}", "time", [0, 1, 2]),
        ("I (10{i}) tof: range=7{i}", "time", [100, 101, 102]),
        ("[1234:00:0{i}.100,000] <inf> main: range: 7{i}", "time", [0, 1, 2]),
        ("\x1b[1;32muart:~$ \x1b[m\x1b[8D\x1b[J[00:00:0{i}.100,000] d: 7{i}", "time", [0, 1, 2]),
        ("00> [00:00:0{i}.100,000] <inf> main: range: 7{i}", "time", [0, 1, 2]),
        ("esp32> I (10{i}) tof: range=7{i}", "time", [100, 101, 102]),
        ("root@pi:~# [   10{i}.500000] tof: range=7{i}", "time", [100.5, 101.5, 102.5]),
        ("2026-03-04 14:02:1{i} CET range: 7{i}", "time", [0, 1, 2]),
        (">range:10{i}:7{i}", "time", [100, 101, 102]),
        (">range:162755189210{i}:7{i}§mm|np", "time", [1627551892100 + i for i in range(3)]),
        ("t=10{i} ms d=7{i}", "t", [100, 101, 102]),
        ("2026-03-04 14:02:1{i} 7{i}", 2, [0, 1, 2]),
        ("2026-03-04 14:02:1{i} 7{i}", 1, [0, 1, 2]),
        ("2026-03-04,14:02:1{i},7{i}", 1, [0, 1, 2]),
    ],
)
def test_time_of_a_printed_line(read, line, time, expected):
    log = read("".join(line.format(i=i) + "\n" for i in range(3)), time=time)
    assert (log.times.tolist(), log.readings.tolist()) == (expected, [70, 71, 72])


@pytest.mark.parametrize(
    "times", [[100, 200, 5, 105], [4.2e9, 4.2e9 + 99, 5], ["10:00:00", "10:00:01", "09:00:00"]]
)
def test_time_that_goes_backwards_is_reported_with_its_line(read, times):
    log = read(table(times), time=1)
    assert log.notes[1].startswith("warning: time goes backwards")
    assert "from line 4" in log.notes[1]
    assert (log.intervals() < 0).tolist()[:3] == [False, False, True]


def test_clock_wraps_many_times_across_blocks(read, monkeypatch):
    monkeypatch.setattr("cluttergen.logs.text.BLOCK_BYTES", 500)
    times = [i * 10**8 for i in range(500)]
    assert read(table(time % 2**32 for time in times), time=1).times.tolist() == times
    assert read_log(times, time=np.array(times) % 2**32).times.tolist() == times


@pytest.mark.parametrize(
    "line",
    [
        "when,d\n2026-03-04 10:00:0{i},7{i}",
        "day;clock;d\n04.03.2026;10:00:0{i};7{i}",
        "millis,d\n{i}00,7{i}",
        "created,d\n177261840{i},7{i}",
        '\n{{"ts": {i}, "d": 7{i}}}',
        "\n10:00:0{i}.000 -> d: 7{i}",
    ],
)
def test_newest_first_is_refused_without_being_asked_for_times(read, line):
    header, line = line.split("\n")
    with pytest.raises(CluttergenError, match="oldest first"):
        read("\n".join([header, *(line.format(i=i) for i in range(6, 0, -1))]), "d")


def test_column_that_only_counts_down_can_be_let_through(read):
    assert read(table(range(9, 0, -1)).replace("when", "t"), "d", where="1=*").readings.size == 9


def test_row_without_a_time_loses_its_reading(read):
    log = read(table(["", 10, "?", 30, 40]), time=1)
    np.testing.assert_equal(
        [log.times, log.readings], [[10, 10, 10, 30, 40], [np.nan, 8, np.nan, 8, 7]]
    )


def test_time_runs_on_across_blocks(read, monkeypatch):
    monkeypatch.setattr("cluttergen.logs.text.BLOCK_BYTES", 500)
    log = read(table(f"{hour % 24}:00:00" for hour in range(500)), time=1)
    assert log.times.tolist() == [3600 * hour for hour in range(500)]


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        (["01/02/2024", "02/02/2024"], {}, "line 3: '02/02/2024' may have the day or the month"),
        ([9, 8, 7, 6, 5, 4], {}, "oldest first"),
        (["10:00:00 CET", "10:00:01 EST"], {}, "line 3: the time zone changes to EST"),
        (["dawn", "noon"], {}, "holds no times"),
        ([1, 2], {"column": 1}, "both"),
    ],
)
def test_time_that_cannot_be_used(read, times, options, message):
    with pytest.raises(CluttergenError, match=message):
        read(table(times), time=1, **options)
