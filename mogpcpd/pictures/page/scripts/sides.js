// The spectrum and the coupling of the channels, before and after an entry's onset.

const SIDES = ["before", "after"];
const EEG_BANDS = [
  ["δ", 0, 4],
  ["θ", 4, 8],
  ["α", 8, 13],
  ["β", 13, 30],
];

function drawSpectra(details) {
  const { pen, width, height } = openCanvas("spectrum");
  const traces = details.averaged.map((place) => DATA.traces[place]);
  const title = element("spectrum-title");
  title.textContent =
    title.title = `Spectrum${traces.length > 1 ? ", mean" : ""} of ${traces.map(({ name }) => name).join(", ")}`;
  const powers = details.sides.flatMap(({ logPower }) => logPower);
  if (!powers.length) return write(pen, "Too little signal for a spectrum.", 0, 20);

  const [left, right, top, bottom] = [52, width - 10, 18, height - 30];
  const highest = Math.max(...details.sides.map((side) => side.resolution * side.logPower.length));
  const high = Math.ceil(Math.max(...powers));
  const low = Math.min(Math.max(Math.floor(Math.min(...powers)), high - 7), high - 1);
  const x = (frequency) => left + (frequency / highest) * (right - left);
  const y = (power) => bottom - ((Math.max(power, low) - low) / (high - low)) * (bottom - top);
  for (const [at, [name, from, to]] of (traces[0].eeg ? EEG_BANDS : []).entries()) {
    if (to > highest) break;
    if (at % 2 === 0) box(pen, x(from), top, x(to) - x(from), bottom - top, "#f4f6f8");
    write(pen, name, x((from + to) / 2), bottom - 8, { align: "center" });
  }
  for (const power of multiples(high - low > 5 ? 2 : 1, low, high)) {
    line(pen, left, y(power), right, y(power), "#e2e7ec");
    write(pen, Math.abs(power) > 3 ? `1e${power}` : short(10 ** power), left - 4, y(power), {
      align: "right",
      size: 10,
    });
  }
  for (const frequency of multiples(roundDown(highest / 4), 0, highest)) {
    line(pen, x(frequency), bottom, x(frequency), bottom + 3, COLOURS.faint);
    write(pen, short(frequency), x(frequency), bottom + 10, { align: "center", size: 10 });
  }
  write(pen, DATA.timed ? "Hz" : "cycles a sample", (left + right) / 2, bottom + 23, { align: "center", size: 10 });
  const unit = traces[0].unit.includes("/") ? `(${traces[0].unit})` : traces[0].unit;
  pen.save();
  pen.rotate(-Math.PI / 2);
  write(pen, unit && DATA.timed ? `${unit}²/Hz` : "power density", -(top + bottom) / 2, 7, {
    align: "center",
    size: 10,
  });
  pen.restore();

  details.sides.forEach(({ length, resolution, logPower }, at) => {
    const colour = COLOURS[SIDES[at]];
    Object.assign(pen, { strokeStyle: colour, lineWidth: 1.6 });
    pen.beginPath();
    logPower.forEach((power, bin) => pen.lineTo(x((bin + 1) * resolution), y(power)));
    pen.stroke();
    const start = left + (at * (right - left)) / 2;
    line(pen, start, 8, start + 14, 8, colour, { width: 2 });
    const text = `${lengthText(length)} ${SIDES[at]}${logPower.length ? "" : ": too little signal"}`;
    write(pen, text, start + 18, 9, { colour, room: (right - left) / 2 - 22 });
  });
}

function correlationColour(percent) {
  if (percent === null) return "#c9ced4";
  const full = percent < 0 ? [33, 102, 172] : [178, 24, 43];
  return `rgb(${full.map((level) => Math.round(250 + ((level - 250) * Math.abs(percent)) / 100))})`;
}

function drawCoupling(details) {
  const count = details.places.length;
  element("coupled").hidden = count < 2;
  if (count < 2 || !element("coupled").open) return;
  const { pen, width, height } = openCanvas("coupling");
  const names = details.places.map((place) => DATA.traces[place].name);
  const [margin, top] = [52, 18];
  const size = Math.min((width - margin - 14) / 2, height - top - 22);
  const cell = size / count;
  const startOf = (side) => margin + side * (size + 10);
  // Only the part below the diagonal is stored, row by row.
  const percentAt = (side, row, column) => {
    const [larger, smaller] = [Math.max(row, column), Math.min(row, column)];
    return details.sides[side].percent[(larger * (larger - 1)) / 2 + smaller];
  };
  SIDES.forEach((name, side) => {
    write(pen, name, startOf(side) + size / 2, 9, { align: "center", colour: COLOURS[name] });
    for (let row = 0; row < count; row++) {
      for (let column = 0; column < count; column++) {
        const [across, down] = [startOf(side) + column * cell, top + row * cell];
        const percent = row === column ? null : percentAt(side, row, column);
        box(pen, across, down, cell + 0.5, cell + 0.5, row === column ? "#e6e9ed" : correlationColour(percent));
        if (cell < 30 || (percent === null && row !== column)) continue;
        const text = row === column ? names[row] : (percent / 100).toFixed(2);
        const colour = Math.abs(percent) > 60 ? "white" : COLOURS.ink;
        write(pen, text, across + cell / 2, down + cell / 2, {
          align: "center",
          colour,
          room: cell - 3,
          shorten: true,
        });
      }
    }
  });
  names.forEach((name, row) => {
    if (row % Math.ceil(7 / cell)) return;
    const style = { align: "right", size: Math.min(11, Math.max(cell, 8)), room: margin - 5, shorten: true };
    const colour = COLOURS[DATA.traces[details.places[row]].side] ?? COLOURS.ink;
    write(pen, name, margin - 4, top + (row + 0.5) * cell, {
      ...style,
      colour,
      bold: review.current.channels.includes(name),
    });
  });
  const [middle, foot] = [startOf(1) - 5, top + size + 8];
  for (let at = -50; at <= 50; at++) box(pen, middle + at, foot, 1.5, 7, correlationColour(2 * at));
  write(pen, "−1", middle - 55, foot + 4, { align: "right", size: 10 });
  write(pen, "+1", middle + 56, foot + 4, { size: 10 });

  pen.canvas.onmousemove = ({ offsetX, offsetY }) => {
    const column = Math.floor((offsetX - startOf(offsetX < startOf(1) ? 0 : 1)) / cell);
    const row = Math.floor((offsetY - top) / cell);
    const value = (side) =>
      `${SIDES[side]} ${percentAt(side, row, column) === null ? "unknown" : percentAt(side, row, column) / 100}`;
    const onPair = row !== column && row in names && column in names;
    pen.canvas.title = onPair ? `${names[row]} with ${names[column]}: ${value(0)}, ${value(1)}` : "";
  };
}
