"""What a column's name says of it."""

import re
import unicodedata


def _set(names: str) -> frozenset[str]:
    return frozenset(names.split())


SECONDS_IN = {
    name: seconds
    for seconds, names in (
        (1e-9, "ns nsec nanos nanosecond nanoseconds"),
        (1e-6, "us μs usec μsec micros microsecond microseconds"),
        (1e-3, "ms msec msecs millis millisecond milliseconds"),
        (1.0, "s sec secs second seconds"),
        (60.0, "min mins minute minutes"),
        (3600.0, "h hr hrs hour hours"),
        (86_400.0, "d day days"),
    )
    for name in names.split()
}
DATE = _set("date datetime datum fecha 日期 日付 дата")
TIME = DATE | _set(
    "time times timestamp timestamps zeit zeitstempel uhrzeit temps tiempo tijd 时间 時間 время"
)
TIME_HINT = TIME | _set("t ts epoch elapsed clock utc unix uptime stamp tempo")
COUNTER = _set(
    "index idx i n no nr num number row sample samples frame counter seq sequence packet id step "
    "record line unnamed year yr month week day period"
)
CALENDAR = _set("year month day hour minute second weekday")
LABEL = _set(
    "label labels class activity annotation annotations marker markers subject participant user "
    "id target event events tag note notes comment comments remark remarks"
)
STATE = _set("sleep wake off wrist wear worn non mobility state status")
HOUSEKEEPING = _set(
    "temp temperature thermistor light lux button battery batt voltage accuracy rssi status"
)
MAGNITUDE = _set("magnitude absolute norm resultant total vm svm")


def words(name: str) -> list[str]:
    """ "AccelerationX (m/s)" gives acceleration, x, m, s."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def unit_in(name: str) -> str:
    """What stands in the brackets that end a name, as in "x (m/s^2)" or "Fp1 [uV]"."""
    found = re.search(r"\(([^()]{1,16})\)$|\[([^\[\]]{1,16})\]$", name)
    return (found[1] or found[2]).strip() if found else ""


def seconds_in(name: str, unit: str) -> float | None:
    """The seconds in one unit of a clock, where its unit or a word of its name gives them."""
    # "Time of day" is not counted in days.
    stated = words(unit) + [word for word in words(name) if word not in ("d", "day")][::-1]
    return next((SECONDS_IN[word] for word in stated if word in SECONDS_IN), None)


def is_clock(name: str) -> bool:
    """Whether the name can mean only a clock: "Time (s)", but not "reaction time"."""
    rest = set(words(name)) - set(SECONDS_IN)
    return bool(rest & TIME) and rest <= TIME_HINT | {"in"}


def may_be_clock(name: str) -> bool:
    found = words(name)
    only_unit = len(found) == 1 and found[0] in SECONDS_IN and found[0] not in ("d", "day", "h")
    return only_unit or bool(TIME_HINT.intersection(found))


def is_only(name: str, vocabulary: frozenset[str]) -> bool:
    """Whether the name has words, all of them from the vocabulary. Digits do not count."""
    found = {word for word in words(name) if not word.isdigit()}
    return bool(found) and found <= vocabulary


def mentions(name: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(words(name))


def has_axes(names: list[str]) -> bool:
    """Whether there are x, y and z columns, as a motion sensor has."""
    axes = set()
    for name in names:
        for word in words(name):
            if found := re.fullmatch(r"(?:a|g|m|acc|accel|gyr|gyro|mag)?([xyz])", word):
                axes.add(found[1])
    return len(axes) == 3
