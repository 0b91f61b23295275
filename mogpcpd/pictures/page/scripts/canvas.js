// What the drawings share. Names reach them through fillText, so they stay text.

const COLOURS = {
  ink: "#1c2733",
  faint: "#5d6b79",
  rule: "#c3ccd5",
  fine: "#1c273312",
  absent: "#eef0f3",
  left: "#1d4f91",
  right: "#8c2332",
  change: "#00876c",
  event: "#f0a202",
  eventText: "#8a5a00",
  cursor: "#1565d8",
  unnamed: "#b9c0c7",
  label: "#ddd0f2",
  before: "#5d6b79",
  after: "#d9480f",
};

// Beside the trends and the signal, for names on the left and scales on the right.
const MARGINS = { left: 84, right: 72 };

// A cleared canvas that is sharp on dense screens, with its size in CSS pixels.
function openCanvas(id) {
  const canvas = element(id);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.lineJoin = "round";
  return { pen, width, height };
}

function setFont(pen, size, bold) {
  pen.font = `${bold ? "600 " : ""}${size}px system-ui, sans-serif`;
}

// Long names tend to differ at their end, so the middle goes.
function shortened(pen, text, room) {
  const letters = [...text];
  const fitting = Math.floor((letters.length * room) / pen.measureText(text).width);
  if (fitting >= letters.length || letters.length < 6) return text;
  const half = Math.max(Math.floor((fitting - 1) / 2), 2);
  return `${letters.slice(0, half).join("")}…${letters.slice(-half).join("")}`;
}

function write(pen, text, x, y, { align = "left", colour = COLOURS.faint, size = 11, bold, room, shorten } = {}) {
  setFont(pen, size, bold);
  Object.assign(pen, { textAlign: align, textBaseline: "middle", fillStyle: colour });
  pen.fillText(room && shorten ? shortened(pen, text, 1.2 * room) : text, x, y, room);
}

function line(pen, x1, y1, x2, y2, colour, { width = 1, dash = [] } = {}) {
  const crisp = (value) => Math.round(value) + (width % 2) / 2;
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.setLineDash(dash);
  pen.beginPath();
  pen.moveTo(crisp(x1), crisp(y1));
  pen.lineTo(crisp(x2), crisp(y2));
  pen.stroke();
  pen.setLineDash([]);
}

function box(pen, x, y, width, height, colour) {
  pen.fillStyle = colour;
  pen.fillRect(x, y, width, height);
}

function clipped(pen, x, y, width, height, draw) {
  pen.save();
  pen.beginPath();
  pen.rect(x, y, width, height);
  pen.clip();
  draw();
  pen.restore();
}

// The largest of 1, 2 or 5 times a power of ten that is at most `value`.
function roundDown(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [10, 5, 2, 1].find((step) => step * power <= value * (1 + 1e-9));
}

function multiples(step, from, to) {
  const first = Math.ceil(from / step - 1e-6);
  const count = Math.floor(to / step + 1e-6) - first + 1;
  return Array.from({ length: Math.max(count, 0) }, (_, index) => (first + index) * step);
}

function short(value, digits = 3) {
  return String(Number(value.toPrecision(Math.min(digits, 15))));
}
