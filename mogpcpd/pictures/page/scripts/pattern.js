// How far each channel rose at an event's onset: on a head, or as bars.

const FEWEST_FOR_A_MAP = 8;
const RISE_COLOURS = [
  [247, 248, 250],
  [253, 212, 128],
  [240, 120, 40],
  [150, 20, 30],
];

function riseColour(share) {
  const place = clamp(share, 0, 1) * (RISE_COLOURS.length - 1);
  const step = Math.min(Math.floor(place), RISE_COLOURS.length - 2);
  const [from, to] = RISE_COLOURS.slice(step);
  return `rgb(${from.map((level, at) => Math.round(level + (to[at] - level) * (place - step)))})`;
}

function drawPattern({ pattern }) {
  element("where").hidden = !pattern;
  if (!pattern || !element("pattern").clientWidth) return;
  const sheet = openCanvas("pattern");
  // A faint pattern must look faint, so the scale is never short.
  const highest = Math.ceil(Math.max(6, ...pattern.channels.map(({ rise }) => rise)));
  const marks = (pattern.head ? drawHead : drawBars)(sheet, pattern.channels, highest);
  const { canvas } = sheet.pen;
  const told = ({ name, rise }) => `${name} ${rise > 0 ? "+" : ""}${rise} dB`;
  const leading = pattern.channels.filter(({ leads }) => leads).sort((a, b) => b.rise - a.rise);
  canvas.setAttribute("aria-label", `${pattern.head ? "A head" : "Bars"}: ${leading.map(told).join(", ")}`);
  canvas.onmousemove = ({ offsetX, offsetY }) => {
    const distance = ({ x = offsetX, y }) => Math.hypot(x - offsetX, y - offsetY);
    canvas.title = told(marks.reduce((a, b) => (distance(a) <= distance(b) ? a : b)));
  };
}

function drawHead({ pen, width, height }, channels, highest) {
  const placed = channels.filter(({ place }) => place);
  const reach = Math.max(1.15, ...placed.map(({ place }) => 1.04 * Math.hypot(...place)));
  const radius = Math.min(width - 14, height - 32) / 2;
  const [middle, centre, unit] = [width / 2, radius + 10, radius / reach];
  const marks = placed.map((each) => ({ ...each, x: middle + unit * each.place[0], y: centre - unit * each.place[1] }));
  const circle = (x, y, size) => {
    pen.beginPath();
    pen.arc(x, y, size, 0, 2 * Math.PI);
  };
  const mapped = marks.length >= FEWEST_FOR_A_MAP;
  if (mapped) {
    pen.save();
    circle(middle, centre, radius);
    pen.clip();
    shade(pen, marks, highest, [middle - radius, centre - radius, 2 * radius]);
    pen.restore();
  }
  Object.assign(pen, { strokeStyle: COLOURS.faint, lineWidth: 1.2 });
  circle(middle, centre, radius);
  pen.moveTo(middle - 8, centre - radius);
  pen.lineTo(middle, centre - radius - 9);
  pen.lineTo(middle + 8, centre - radius);
  pen.stroke();
  for (const [side, letter] of [
    [-1, "L"],
    [1, "R"],
  ]) {
    write(pen, letter, middle + 0.88 * side * radius, centre - 0.88 * radius, { align: "center", bold: true });
  }
  for (const { x, y, rise, leads } of marks) {
    circle(x, y, mapped ? (leads ? 2.5 : 1.3) : 7);
    pen.fillStyle = mapped ? COLOURS.ink : riseColour(rise / highest);
    pen.fill();
    if (!mapped) pen.stroke();
  }
  nameMarks(
    pen,
    marks.filter(({ leads }) => leads || !mapped),
    width,
    mapped ? 9 : 14,
  );
  const [left, right, foot] = [middle - 45, middle + 30, height - 12];
  for (let x = left; x <= right; x++) box(pen, x, foot, 1.5, 7, riseColour((x - left) / (right - left)));
  write(pen, "0", left - 4, foot + 4, { align: "right", size: 10 });
  write(pen, `${highest} dB`, right + 5, foot + 4, { size: 10 });
  return marks;
}

// Between the channels, a mean of their rises in which the nearest count most.
function shade(pen, marks, highest, [left, top, size]) {
  for (let x = left; x < left + size; x += 2) {
    for (let y = top; y < top + size; y += 2) {
      let [sum, total] = [0, 0];
      for (const mark of marks) {
        const weight = ((mark.x - x) ** 2 + (mark.y - y) ** 2 + (size / 12) ** 2) ** -3;
        [sum, total] = [sum + weight * mark.rise, total + weight];
      }
      box(pen, x - 1, y - 1, 3, 3, riseColour(sum / total / highest));
    }
  }
}

// The strongest first, and none that would cover another.
function nameMarks(pen, marks, width, drop) {
  const taken = [];
  setFont(pen, 10, true);
  for (const { name, x, y } of [...marks].sort((a, b) => b.rise - a.rise)) {
    const text = shortened(pen, name.replace(/^EEG[ _]|-(ref|avg)$/gi, ""), 52);
    const half = pen.measureText(text).width / 2 + 2;
    const at = Math.min(Math.max(x, half), width - half);
    if (taken.some(([across, down, reach]) => Math.abs(across - at) < half + reach && Math.abs(down - y) < 12))
      continue;
    taken.push([at, y, half]);
    box(pen, at - half, y + drop - 6, 2 * half, 11, "rgba(255, 255, 255, 0.75)");
    write(pen, text, at, y + drop, { align: "center", size: 10, bold: true, colour: COLOURS.ink });
  }
}

function drawBars({ pen, width, height }, channels, highest) {
  const shown = [...channels].sort((a, b) => b.rise - a.rise).slice(0, Math.floor((height - 20) / 13));
  const [left, right, step] = [64, width - 36, Math.min((height - 20) / shown.length, 22)];
  const marks = shown.map((each, row) => ({ ...each, y: 4 + (row + 0.5) * step }));
  for (const { name, rise, leads, y } of marks) {
    const length = (Math.max(rise, 0) / highest) * (right - left);
    box(pen, left, y - 0.35 * step, length, 0.7 * step, leads ? COLOURS.after : COLOURS.rule);
    write(pen, name, left - 4, y, {
      align: "right",
      size: 10,
      bold: leads,
      colour: COLOURS.ink,
      room: left - 6,
      shorten: true,
    });
    write(pen, `${Math.round(rise)} dB`, left + length + 3, y, { size: 10 });
  }
  line(pen, left, 4, left, 4 + shown.length * step, COLOURS.faint);
  const others = channels.length - shown.length;
  if (others) write(pen, `and ${others} that rose less`, width / 2, height - 8, { align: "center", size: 10 });
  return marks;
}
