// The close-up: one page of signal on a grid, as on an EEG machine.

const GROUP_GAP = 0.4;

// `view` holds the page's `start` and `length`, and the `gain` that the reviewer chose.
function drawTraces(entry, rows, view) {
  const { pen, width, height } = openCanvas("traces");
  setFont(pen, 12, true);
  const names = Math.max(...rows.map((row) => pen.measureText(row.name).width));
  const [left, top] = [Math.min(names, 170) + 26, REPORT.labels.length ? 36 : 20];
  const [right, bottom] = [width - 72, height - 20];
  const x = (time) => left + ((time - view.start) / view.length) * (right - left);
  const frame = { pen, left, right, top, bottom, x, from: view.start, to: view.start + view.length };

  const padding = rows[0].eeg ? 0.4 : 0;
  let depth = padding - 0.5;
  const middles = rows.map((row, at) => (depth += at && row.group !== rows[at - 1].group ? 1 + GROUP_GAP : 1));
  const lane = Math.min((bottom - top) / (depth + 0.5 + padding), rows[0].eeg ? 140 : Infinity);
  const spare = (bottom - top - lane * (depth + 0.5 + padding)) / 2;
  const lanes = rows.map((row, at) => ({ row, y: top + spare + middles[at] * lane, height: lane }));
  scaleLanes(lanes, view.gain);

  drawPaper(frame, entry, lanes);
  clipped(pen, left, top, right - left, bottom - top, () => lanes.forEach((each) => drawLane(frame, entry, each)));
  clipped(pen, left - 1, 0, right - left + 2, bottom, () => drawMarks(frame, entry));
  lanes.forEach((each) => drawMargins(frame, each));
  const lastEeg = lanes.findLast(({ row }) => row.eeg);
  if (lastEeg) drawScaleBar(frame, lastEeg);
}

// Give each lane the value at its middle, and its pixels a unit: positive where up is negative.
function scaleLanes(lanes, gain) {
  for (const lane of lanes) {
    if (lane.row.eeg) {
      Object.assign(lane, { centre: 0, scale: (gain * lane.height) / REPORT.eegLane });
      continue;
    }
    const values = Float64Array.from(lane.row.pieces.flatMap((piece) => [...piece].filter(Number.isFinite))).sort();
    const [least, low, high, most] = [0, 0.005, 0.995, 1].map((share) => values[Math.round(share * (values.length - 1))] ?? 0);
    const [from, to] = high > low ? [Math.max(least, 2 * low - high), Math.min(most, 2 * high - low)] : [least, most];
    Object.assign(lane, { centre: (from + to) / 2, range: to - from || Math.abs(to) || 1 });
  }
  for (const lane of lanes.filter(({ row }) => !row.eeg)) {
    // The axes of one sensor are compared with each other, so they share a scale.
    const peers = REPORT.sharedScale ? lanes.filter(({ row }) => row.unit === lane.row.unit) : [lane];
    lane.scale = (-0.9 * gain * lane.height) / Math.max(...peers.map(({ range }) => range));
  }
}

function drawPaper({ pen, left, right, top, bottom, x, from, to }, entry, lanes) {
  box(pen, left, top, right - left, bottom - top, COLOURS.absent);
  const within = (time) => Math.min(Math.max(x(time), left), right);
  for (const { start, count } of entry.stretches) {
    box(pen, within(start), top, within(start + count * REPORT.step) - within(start), bottom - top, "white");
  }
  for (const { row, y, height } of lanes) {
    if (row.involved) box(pen, within(entry.onset), y - height / 2, within(entry.end) - within(entry.onset), height + 0.5, "#f0a2021c");
    if (!row.eeg) line(pen, left, y + height / 2, right, y + height / 2, COLOURS.rule);
  }
  const grid = REPORT.page / 10;
  for (const time of multiples(grid / 5, from, to)) line(pen, x(time), top, x(time), bottom, COLOURS.fine);
  setFont(pen, 11);
  const every = Math.ceil((pen.measureText(timeText(to, grid)).width + 12) / (x(grid) - x(0)));
  for (const time of multiples(grid, from, to)) {
    line(pen, x(time), top, x(time), bottom + 3, COLOURS.rule);
    if (time >= 0 && Math.round(time / grid) % every === 0) write(pen, timeText(time, grid), x(time), bottom + 12, { align: "center" });
  }
  for (const y of [top, bottom]) line(pen, left, y, right, y, COLOURS.rule);
}

function drawLane({ pen, x, from, to }, entry, { row, y, centre, scale }) {
  Object.assign(pen, { strokeStyle: COLOURS[row.side] ?? COLOURS.ink, lineWidth: row.eeg ? 0.85 : 1, lineCap: "round" });
  pen.beginPath();
  entry.stretches.forEach(({ start }, at) => {
    const piece = row.pieces[at];
    const last = Math.min(Math.ceil((to - start) / REPORT.step), piece.length - 1);
    let lifted = true;
    for (let index = Math.max(Math.floor((from - start) / REPORT.step), 0); index <= last; index++) {
      const [across, down] = [x(start + index * REPORT.step), y + (piece[index] - centre) * scale];
      // A short stroke shows a sample that stands alone between two holes.
      if (lifted) pen.moveTo(across - 0.5, down);
      lifted = Number.isNaN(down);
      if (!lifted) pen.lineTo(across, down);
    }
  });
  pen.stroke();
}

function drawMarks({ pen, left, right, top, bottom, x, from, to }, entry) {
  let freeFrom = left;
  const labels = REPORT.labels.filter(([onset, end]) => onset <= to && end >= from);
  for (const [onset, end] of labels) box(pen, x(onset), 1, Math.max(x(end) - x(onset) - 1, 3), 15, COLOURS.label);
  for (const [onset, , text] of labels) {
    const start = Math.max(x(onset), freeFrom) + 5;
    write(pen, text, start, 9, { colour: COLOURS.ink });
    freeFrom = start + pen.measureText(text).width + 5;
  }
  const flag = (time, text, colour, align) => {
    if (time < from || time > to) return;
    write(pen, text, x(time) + (align === "left" ? 5 : -5), top - 10, { colour, align, bold: true });
  };
  const isEvent = entry.end > entry.onset;
  for (const [time, declared] of REPORT.changes) {
    if (time >= from && time <= to) line(pen, x(time), top, x(time), bottom, COLOURS.change, { dash: [2, 4] });
    if (isEvent || time !== entry.onset) continue;
    line(pen, x(time), top - 16, x(time), bottom, COLOURS.change, { width: 2 });
    line(pen, x(declared), top - 16, x(declared), bottom, COLOURS.change, { dash: [7, 4] });
    flag(time, "change", COLOURS.change, "right");
    flag(declared, "declared", COLOURS.change, x(declared) > right - 70 ? "right" : "left");
  }
  if (!isEvent) return;
  box(pen, x(entry.onset), top - 4, x(entry.end) - x(entry.onset), 4, COLOURS.event);
  for (const time of [entry.onset, entry.end]) line(pen, x(time), top - 16, x(time), bottom, COLOURS.event, { width: 2 });
  flag(entry.onset, "onset", COLOURS.eventText, x(entry.onset) < left + 50 ? "left" : "right");
  flag(entry.end, "end", COLOURS.eventText, x(entry.end) > right - 40 ? "right" : "left");
}

function drawMargins({ pen, left, right }, { row, y, height, centre, scale }) {
  const colour = COLOURS[row.side] ?? COLOURS.ink;
  write(pen, row.name, left - 18, y, { align: "right", colour, size: Math.min(12, height), bold: row.involved, room: left - 20, shorten: true });
  if (row.involved) write(pen, "●", left - 9, y, { align: "center", colour: COLOURS.event });
  if (row.pieces.every((piece) => piece.every(Number.isNaN))) return write(pen, "no data", left + 6, y);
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
  write(pen, `${short(value)} ${row.unit || "units"}`, right + 16, (foot + head) / 2, { colour: COLOURS.ink, room: 55 });
}
