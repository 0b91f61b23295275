// Times as a reader sees them. They are seconds from the first sample, or samples.

const DAY = 86400;
const CLOCK_STEPS = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10800, 21600, 43200];

// The largest step of at most `length` that a clock or a calendar counts in.
function roundDownTime(length) {
  if (!DATA.timed || length < 1) return roundDown(length);
  return length >= DAY ? DAY * roundDown(length / DAY) : CLOCK_STEPS.findLast((step) => step <= length * (1 + 1e-9));
}

function lengthText(length) {
  if (!DATA.timed) return counted(Math.round(length), "sample");
  const [seconds, unit] = [
    [DAY, "d"],
    [3600, "h"],
    [60, "min"],
  ].find(([each]) => length >= 2 * each) ?? [1, "s"];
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
  return multiples(step, from + shift, to + shift).map((time) => ({
    time: time - shift,
    number: Math.round(time / step),
  }));
}

function timeText(time) {
  if (DATA.dates.length) return dateText(time);
  return DATA.timed ? elapsedText(time, decimalsOfRate()) : time.toFixed(0);
}

function momentText(time) {
  if (DATA.dates.length) return dateText(time);
  return DATA.timed
    ? `${timeText(time)}${DATA.clock.length ? ` (clock ${clockText(time)})` : ""}`
    : `sample ${timeText(time)}`;
}

function durationText(length) {
  return !DATA.timed || length >= 600 ? lengthText(length) : `${length.toFixed(decimalsOfRate())} s`;
}
