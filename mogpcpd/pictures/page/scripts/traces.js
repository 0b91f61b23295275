// One page of signal on a grid, as on an EEG machine.

const GROUP_GAP = 0.4;
// Where the page on screen lies on its canvas, for the mouse.
let frame = null;

const isInvolved = (row) => row.channels.some((name) => review.current?.channels.includes(name));

// A `still` picture leaves out what only serves the mouse.
function drawTraces({ pen, width, height }, page, { still = false } = {}) {
  const { rows, start, length } = page;
  setFont(pen, 12, true);
  const names = Math.max(...rows.map((row) => pen.measureText(row.name).width));
  const [left, top] = [clamp(names + 26, MARGINS.left, 196), DATA.labels.length ? 36 : 20];
  const [right, bottom] = [width - MARGINS.right, height - 20];
  const x = (time) => left + ((time - start) / length) * (right - left);
  const timeAt = (across) => start + ((across - left) / (right - left)) * length;
  const own = { pen, left, right, top, bottom, x, timeAt, from: start, to: start + length, still };
  if (!still) frame = own;

  const padding = rows[0].eeg ? 0.4 : 0;
  let depth = padding - 0.5;
  const middles = rows.map((row, at) => (depth += at && row.group !== rows[at - 1].group ? 1 + GROUP_GAP : 1));
  // A seizure on a lone channel needs room to grow several times over.
  const tallest = Math.min(140, (bottom - top) / 5);
  const lane = Math.min((bottom - top) / (depth + 0.5 + padding), rows[0].eeg ? tallest : Infinity);
  const spare = (bottom - top - lane * (depth + 0.5 + padding)) / 2;
  const lanes = rows.map((row, at) => ({ row, y: top + spare + middles[at] * lane, height: lane }));
  scaleLanes(lanes, view.gain);

  drawPaper(own, page.held);
  clipped(pen, left, 0, right - left, bottom, () => shadeEntries(own, lanes));
  drawGrid(own, lanes);
  clipped(pen, left, top, right - left, bottom - top, () => lanes.forEach((each) => drawLane(own, each)));
  clipped(pen, left - 1, 0, right - left + 2, bottom, () => drawMarks(own));
  lanes.forEach((each) => drawMargins(own, each));
  const lastEeg = lanes.findLast(({ row }) => row.eeg);
  if (lastEeg) drawScaleBar(own, lastEeg);
}

// Give each lane the value at its middle, and its pixels a unit: positive where up is negative.
function scaleLanes(lanes, gain) {
  // The peaks of a long page would fill every lane, so there a middling column takes half of one.
  const columns = lanes.flatMap(({ row }) =>
    row.pieces.flatMap(({ paired, values }) => (row.eeg && paired ? heightsOf(values) : [])),
  );
  const eegLane = Math.max(DATA.eegLane, 2 * (Float64Array.from(columns).sort()[columns.length >> 1] ?? 0));
  for (const lane of lanes) {
    const { row } = lane;
    if (row.eeg) {
      Object.assign(lane, { centre: 0, scale: (gain * lane.height) / eegLane });
      continue;
    }
    const values = Float64Array.from(row.pieces.flatMap(({ values }) => [...values].filter(Number.isFinite))).sort();
    const [least, low, high, most] = [0, 0.005, 0.995, 1].map(
      (share) => values[Math.round(share * (values.length - 1))] ?? 0,
    );
    const [from, to] = high > low ? [Math.max(least, 2 * low - high), Math.min(most, 2 * high - low)] : [least, most];
    // A still page must look still, so it is never drawn larger than the recording's usual ones.
    Object.assign(lane, {
      centre: (from + to) / 2,
      range: Math.max(to - from, DATA.usualRanges?.[row.plus] ?? 0) || Math.abs(to) || 1,
    });
  }
  for (const lane of lanes.filter(({ row }) => !row.eeg)) {
    // The axes of one sensor are compared with each other, so they share a scale.
    const peers = DATA.motion ? lanes.filter(({ row }) => row.sensor === lane.row.sensor) : [lane];
    lane.scale = (-0.9 * (DATA.eeg ? 1 : gain) * lane.height) / Math.max(...peers.map(({ range }) => range));
  }
}

const heightsOf = (pairs) =>
  Array.from({ length: pairs.length / 2 }, (_, at) => pairs[2 * at + 1] - pairs[2 * at]).filter((height) => height > 0);

// It is white where there is signal to show.
function drawPaper({ pen, left, right, top, bottom, x }, held) {
  box(pen, left, top, right - left, bottom - top, COLOURS.absent);
  for (const span of held) {
    const [from, to] = span.map((time) => clamp(x(time), left, right));
    box(pen, from, top, to - from, bottom - top, "white");
  }
}

function drawGrid({ pen, left, right, top, bottom, x, from, to }, lanes) {
  for (const { row, y, height } of lanes)
    if (!row.eeg) line(pen, left, y + height / 2, right, y + height / 2, COLOURS.rule);
  const grid = gridOf(to - from);
  if (x(grid) - x(0) > 40)
    for (const { time } of ticksOf(grid / 5, from, to)) line(pen, x(time), top, x(time), bottom, COLOURS.fine);
  setFont(pen, 11);
  const every = Math.ceil((pen.measureText(tickText(Math.min(to, DATA.length), grid)).width + 12) / (x(grid) - x(0)));
  for (const { time, number } of ticksOf(grid, from, to)) {
    line(pen, x(time), top, x(time), bottom + 3, COLOURS.rule);
    if (time >= 0 && number % every === 0) write(pen, tickText(time, grid), x(time), bottom + 12, { align: "center" });
  }
  for (const y of [top, bottom]) line(pen, left, y, right, y, COLOURS.rule);
}

function drawLane(own, { row, y, centre, scale }) {
  const colour = COLOURS[row.side] ?? COLOURS.ink;
  for (const piece of row.pieces)
    (piece.paired ? drawEnvelope : drawSamples)(
      own,
      piece,
      (value) => y + (value - centre) * scale,
      colour,
      row.eeg ? 0.85 : 1,
    );
}

function drawSamples({ pen, x, from, to }, { start, step, values }, y, colour, width) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineCap: "round" });
  pen.beginPath();
  const last = Math.min(Math.ceil((to - start) / step), values.length - 1);
  let lifted = true;
  for (let index = Math.max(Math.floor((from - start) / step), 0); index <= last; index++) {
    const [across, down] = [x(start + index * step), y(values[index])];
    // A short stroke shows a sample that stands alone between two holes.
    if (lifted && !Number.isNaN(down)) pen.moveTo(across - 0.5, down);
    lifted = Number.isNaN(down);
    if (!lifted) pen.lineTo(across, down);
  }
  pen.stroke();
}

// The values are each column's least and greatest. A column reaches its neighbour, so a jump leaves no break.
function drawEnvelope({ pen, x }, { start, step, values }, y, colour) {
  for (let at = 0; at < values.length; at += 2) {
    if (Number.isNaN(values[at])) continue;
    const [low, high] = [
      values[at + 3] < values[at] ? values[at + 3] : values[at],
      values[at + 2] > values[at + 1] ? values[at + 2] : values[at + 1],
    ];
    const [left, right] = [0, 1].map((more) => Math.round(x(start + (at / 2 + more) * step)));
    box(
      pen,
      left,
      Math.min(y(low), y(high)) - 0.4,
      Math.max(right - left, 1),
      Math.abs(y(high) - y(low)) + 0.8,
      colour,
    );
  }
}

function drawMargins({ pen, left, right }, { row, y, height, centre, scale }) {
  const [colour, involved] = [COLOURS[row.side] ?? COLOURS.ink, isInvolved(row)];
  write(pen, row.name, left - 18, y, {
    align: "right",
    colour,
    size: Math.min(12, height),
    bold: involved,
    room: left - 20,
    shorten: true,
  });
  if (involved) write(pen, "●", left - 9, y, { align: "center", colour: COLOURS.event });
  if (row.pieces.every(({ values }) => values.every(Number.isNaN)))
    return write(pen, row.absence ?? "no data", left + 6, y);
  if (row.eeg) return;
  const reach = (0.45 * height) / -scale;
  const step = roundDown(height > 60 ? reach : 2 * reach);
  if (height <= 60) {
    line(pen, right + 8, y + (step * scale) / 2, right + 8, y - (step * scale) / 2, COLOURS.faint, { width: 2 });
    return write(pen, `${short(step)} ${row.unit}`, right + 13, y, { room: 58, size: Math.min(11, height) });
  }
  for (const value of multiples(step, centre - reach, centre + reach)) {
    const down = y + (value - centre) * scale;
    line(pen, right, down, right + 4, down, COLOURS.faint);
    write(pen, `${short(value, 12)} ${row.unit}`, right + 7, down, { room: 64 });
  }
}

function drawScaleBar({ pen, right }, { row, y, height, scale }) {
  const value = roundDown(Math.max(height, 45) / scale);
  const [foot, head] = [y + height / 2, y + height / 2 - value * scale];
  line(pen, right + 9, foot, right + 9, head, COLOURS.ink, { width: 2 });
  for (const end of [foot, head]) line(pen, right + 5, end, right + 12, end, COLOURS.ink);
  write(pen, `${short(value)} ${row.unit || "units"}`, right + 16, (foot + head) / 2, {
    colour: COLOURS.ink,
    room: 55,
  });
}
