// A time as a reader types it.

const TYPED_UNITS = { s: 1, sec: 1, m: 60, min: 60, h: 3600, d: DAY };

// The time that was typed, or NaN. Of a time of day that comes again, the one nearest to `near`.
function typedTime(typed, near) {
  const text = typed.trim().toLowerCase().replace(",", ".");
  if (DATA.dates.length) {
    const row = /^\d{4}(-\d\d){0,2}$/.test(text) ? DATA.dates.findIndex((date) => date >= text) : -1;
    return row < 0 ? NaN : row / DATA.rate;
  }
  const wall = /^(?:(\d{4}-\d\d-\d\d)[ t]*)?(?:(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)?$/.exec(text);
  if (text && wall && DATA.clock.length && (wall[1] || view.clock)) {
    const ofDay = 3600 * (wall[2] ?? 0) + 60 * (wall[3] ?? 0) + Number(wall[4] ?? 0);
    const dateAt = (time) => Date.parse(stampOf(time).slice(0, 10)) / 1000;
    const days = wall[1] ? [Date.parse(wall[1]) / 1000] : [-DAY, 0, DAY].map((more) => dateAt(near) + more);
    const times = days.flatMap((day) =>
      DATA.clock
        .map(([, shift]) => day + ofDay - shift)
        .filter((time, at) => time < (DATA.clock[at + 1]?.[0] ?? Infinity) && (!at || time >= DATA.clock[at][0])),
    );
    const distance = (time) => Math.abs(time - near) + (time < 0 || time > DATA.length ? 2 * DAY : 0);
    return times.sort((one, other) => distance(one) - distance(other))[0] ?? NaN;
  }
  const elapsed = /^(?:(\d+) ?d )?(?:(\d+):)?(\d+):([0-5]\d(?:\.\d+)?)$/.exec(text);
  if (elapsed && DATA.timed)
    return DAY * (elapsed[1] ?? 0) + 3600 * (elapsed[2] ?? 0) + 60 * elapsed[3] + Number(elapsed[4]);
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text);
  if (!DATA.timed || !/^(\d+(\.\d+)? ?[a-z]+ ?)+$/.test(text)) return NaN;
  const parts = [...text.matchAll(/([\d.]+) ?([a-z]+)/g)];
  return parts.reduce((sum, [, number, unit]) => sum + number * TYPED_UNITS[unit], 0);
}
