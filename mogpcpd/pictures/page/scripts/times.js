// Times as a reader sees and types them. They are seconds from the first sample, or samples.

const DAY = 86400;
const CLOCK_STEPS = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10800, 21600, 43200];
const TYPED_UNITS = { "": 1, s: 1, sec: 1, m: 60, min: 60, h: 3600, d: DAY };

// The largest step of at most `length` that a clock or a calendar counts in.
function roundDownTime(length) {
  if (!DATA.timed || length < 1) return roundDown(length);
  return length >= DAY ? DAY * roundDown(length / DAY) : CLOCK_STEPS.findLast((step) => step <= length * (1 + 1e-9));
}

function lengthText(length) {
  if (!DATA.timed) return counted(Math.round(length), "sample");
  const [seconds, unit] = [[DAY, "d"], [3600, "h"], [60, "min"]].find(([each]) => length >= 2 * each) ?? [1, "s"];
  return `${short(length / seconds)} ${unit}`;
}

// Elapsed time, spelt as `clock` in wording.py spells it.
function elapsedText(time, decimals) {
  const ticks = Math.round(time * 10 ** decimals);
  const whole = Math.floor(ticks / 10 ** decimals);
  const fraction = decimals ? `.${String(ticks % 10 ** decimals).padStart(decimals, "0")}` : "";
  const [days, hours] = [Math.floor(whole / DAY), Math.floor(whole / 3600)];
  const two = (value) => String(Math.floor(value) % 60).padStart(2, "0");
  if (DATA.length < 3600) return `${Math.floor(whole / 60)}:${two(whole)}${fraction}`;
  return `${days < 2 ? hours : `${days} d ${hours % 24}`}:${two(whole / 60)}:${two(whole)}${fraction}`;
}

// What the wall clock showed, as 2024-05-14 09:30:00.000. Summer time changes its shift.
function stampOf(time) {
  const [, shift] = DATA.clock.findLast(([from]) => from <= Math.max(time, 0));
  return new Date(Math.round(1000 * (time + shift))).toISOString().replace("T", " ");
}

const clockText = (time) => stampOf(time).slice(DATA.length > DAY ? 5 : 11, 19);
const dateText = (time) => DATA.dates[Math.round(time * DATA.rate)] ?? "";
const decimalsOfRate = () => (DATA.rate <= 1 ? 0 : DATA.rate <= 2048 ? 1 : 3);

// A time on an axis with a grid of `step`.
function tickText(time, step) {
  if (DATA.dates.length) return dateText(time);
  if (!DATA.timed) return short(time, 12);
  const decimals = step < 1 ? Math.ceil(-Math.log10(step) - 1e-9) : 0;
  if (view.clock && step >= 60) return stampOf(time).slice(DATA.length > DAY ? 5 : 11, step >= DAY ? 10 : 16);
  if (view.clock) return stampOf(time).slice(11, decimals ? 20 + decimals : 19);
  return step >= DAY ? `${Math.round(time / DAY)} d` : elapsedText(time, decimals);
}

// The grid's times, which on the clock are its round ones.
function ticksOf(step, from, to) {
  const shift = view.clock ? DATA.clock.findLast(([since]) => since <= Math.max(from, 0))[1] % DAY : 0;
  return multiples(step, from + shift, to + shift).map((time) => ({ time: time - shift, number: Math.round(time / step) }));
}

function timeText(time) {
  if (DATA.dates.length) return dateText(time);
  return DATA.timed ? elapsedText(time, decimalsOfRate()) : time.toFixed(0);
}

function momentText(time) {
  if (DATA.dates.length) return dateText(time);
  return DATA.timed ? `${timeText(time)}${DATA.clock.length ? ` (clock ${clockText(time)})` : ""}` : `sample ${timeText(time)}`;
}

function durationText(length) {
  return !DATA.timed || length >= 600 ? lengthText(length) : `${length.toFixed(decimalsOfRate())} s`;
}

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
    const times = days.flatMap((day) => DATA.clock.map(([, shift]) => day + ofDay - shift).filter((time, at) => time < (DATA.clock[at + 1]?.[0] ?? Infinity) && (!at || time >= DATA.clock[at][0])));
    const distance = (time) => Math.abs(time - near) + (time < 0 || time > DATA.length ? 2 * DAY : 0);
    return times.sort((one, other) => distance(one) - distance(other))[0] ?? NaN;
  }
  const elapsed = /^(?:(\d+) ?d )?(?:(\d+):)?(\d+):([0-5]\d(?:\.\d+)?)$/.exec(text);
  if (elapsed && DATA.timed) return DAY * (elapsed[1] ?? 0) + 3600 * (elapsed[2] ?? 0) + 60 * elapsed[3] + Number(elapsed[4]);
  const [, number, unit] = /^(\d+(?:\.\d+)?) ?([a-z]*)$/.exec(text) ?? [];
  return unit && !DATA.timed ? NaN : number * TYPED_UNITS[unit];
}
