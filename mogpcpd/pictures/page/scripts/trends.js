// The trends of the whole recording, a band each, with the entries and the page's place on them.

const AXIS_HEIGHT = 15;
const BAND_GAP = 2;
// Where the trends lie on their canvas, for the mouse and the window.
let overview = null;

// A `still` picture leaves out what only serves the review.
function bandsOf({ still = false } = {}) {
  const { trends } = DATA;
  const band = (name, height, draw) => ({ name, height, draw });
  const sides = trends?.sides ?? [];
  const hasBouts = DATA.kind === "segments";
  const entries = band(hasBouts && DATA.motion ? "activities" : DATA.kind, hasBouts ? 18 : 10, drawEntryBand);
  if (view.folded && !still) return [entries];
  return [
    DATA.labels.length && band("labels", 8, drawLabelBand),
    entries,
    DATA.scores && band("seizure score", 22, drawScoreBand),
    ...sides.map((side, at) =>
      band(side === "all" ? "spectrum" : `${side} spectrum`, 24, (area) => drawSpectrogram(area, trends, at)),
    ),
    sides.length && band("aEEG", 32, (area) => drawAeeg(area, trends)),
    trends?.intensity && band("intensity", 40, (area) => drawIntensity(area, trends)),
    trends?.nonWear?.length && band("non-wear", 9, (area) => drawSpans(area, trends.nonWear, "#d9a35b")),
    ...(trends?.levels ?? []).map(({ name, values }) =>
      band(name, 75 / trends.levels.length, (area) => drawLevel(area, trends, values)),
    ),
    !trends && band("trends", 80, ({ pen, left, top }) => write(pen, "They are being drawn.", left + 8, top + 14)),
    source.editable &&
      DATA.kind === "events" &&
      !still &&
      band("paged", 7, (area) => drawSpans(area, review.seen ?? [], COLOURS.cursor)),
  ].filter(Boolean);
}

const trendsHeight = (options) =>
  bandsOf(options).reduce((sum, { height }) => sum + bandScale() * height + BAND_GAP, BAND_GAP + AXIS_HEIGHT);
const bandScale = () => clamp(innerHeight / 650, 1, 1.5);

function drawTrends() {
  document.querySelector("[data-action=fold]").textContent = view.folded ? "more ▾" : "less ▴";
  element("trends").style.height = `${Math.round(trendsHeight())}px`;
  overview = drawBands(openCanvas("trends"));
  if (shown) showWindow(shown);
}

function drawBands({ pen, width }, options) {
  const [left, right, [from, to]] = [MARGINS.left, width - MARGINS.right, DATA.span];
  const x = (time) => left + ((time - from) / (to - from)) * (right - left);
  let top = BAND_GAP;
  for (const band of bandsOf(options)) {
    const height = bandScale() * band.height;
    box(pen, left, top, right - left, height, "#f4f6f8");
    write(pen, band.name, left - 5, top + height / 2 + 0.5, {
      align: "right",
      size: height < 11 ? 10 : 11,
      colour: COLOURS[/^(left|right) spectrum$/.exec(band.name)?.[1] ?? "faint"],
      room: left - 6,
      shorten: true,
    });
    const scale = (text, y = top + height / 2) => write(pen, text, right + 5, y, { size: 10, room: MARGINS.right - 6 });
    const scales = [];
    clipped(pen, left, top, right - left, height, () =>
      band.draw({ pen, left, right, top, height, bottom: top + height, x, scales }),
    );
    for (const [text, y] of scales) scale(text, y);
    top += height + BAND_GAP;
  }
  const step = Math.max(roundDownTime(((to - from) * 150) / (right - left)), DATA.timed ? 0 : 1);
  for (const { time } of ticksOf(step, from, to)) {
    line(pen, x(time), top - 2, x(time), top + 1, COLOURS.faint);
    write(pen, tickText(time, step), x(time), top + 8, { align: "center", size: 10 });
  }
  return { x, timeAt: (across) => from + clamp((across - left) / (right - left), 0, 1) * (to - from) };
}

// What is narrower than `least` pixels would be lost in a day.
function drawSpans({ pen, top, height, x }, spans, colour, least = 1) {
  for (const [from, to] of spans) box(pen, x(from), top, Math.max(x(to) - x(from), least), height, colour);
}

function drawLabelBand(area) {
  for (const label of DATA.labels) {
    const name = label[2].split(";")[0];
    drawSpans(area, [label], review.names.includes(name) && DATA.kind === "segments" ? colourOf(name) : "#9b7fd1", 2);
    if (DATA.kind !== "events" && DATA.labels.length < MOST_LINES) drawSpans(area, [[label[0], label[0]]], "#5b3d96");
  }
}

function drawEntryBand(area) {
  const { pen, top, height, x, scales } = area;
  if (DATA.analysed) {
    drawSpans(
      area,
      [
        [0, DATA.analysed[0]],
        [DATA.analysed[1], DATA.length],
      ],
      "#c9ced4",
      0,
    );
    if (DATA.analysed[1] - DATA.analysed[0] < 0.999 * DATA.length) scales.push(["grey: left out"]);
  }
  for (const entry of ownEntries()) {
    const { role, onset, end, name, verdict } = entry;
    if (role !== "segment")
      drawSpans(area, [[onset, end]], verdict || role === "event" ? eventColour(entry) : COLOURS.change, 2);
    else drawSpans(area, [[onset, end]], colourOf(name), 0);
    if (role === "segment" && verdict)
      box(pen, x(onset), top + height - 3, Math.max(x(end) - x(onset), 1), 3, COLOURS.ink);
  }
  // A device that lies on a table has no activity, whatever its segment is called.
  if (DATA.kind === "segments") drawSpans(area, DATA.trends?.nonWear ?? [], "#fbe3c4");
  if (DATA.kind === "segments") scales.push(["dark line: kept"]);
}

// A bar for each column, from `low` to `high` as shares of the band's height.
function drawColumns({ pen, bottom, height, x }, edges, rangeOf, colourOf) {
  for (let column = 0; column + 1 < edges.length; column++) {
    const range = rangeOf(column);
    if (!range) continue;
    const [low, high] = range.map((share) => bottom - clamp(share, 0, 1) * height);
    box(
      pen,
      x(edges[column]),
      high - 0.3,
      Math.max(x(edges[column + 1]) - x(edges[column]), 1),
      low - high + 0.6,
      colourOf(column),
    );
  }
}

function drawScoreBand(area) {
  const { step, highest } = DATA.scores;
  const [low, high] = [-7, Math.max(3, ...highest)];
  const share = (score) => (score - low) / (high - low);
  const edges = [...highest, 0].map((_, column) => column * step);
  drawColumns(
    area,
    edges,
    (at) => highest[at] !== null && [0, share(highest[at])],
    (at) => (highest[at] > 0 ? COLOURS.event : "#8793a0"),
  );
  const zero = area.bottom - share(0) * area.height;
  line(area.pen, area.left, zero, area.right, zero, COLOURS.ink, { dash: [3, 3] });
  area.scales.push(["threshold", zero]);
}

const spectrograms = new WeakMap();

function drawSpectrogram({ pen, top, height, x, scales }, trends, side) {
  const { edges } = trends;
  if (!spectrograms.has(trends))
    spectrograms.set(
      trends,
      trends.spectrograms.map((shades) => imageOf(bytesOf(shades), bytesOf(trends.colours), edges.length - 1)),
    );
  // The last column may be narrower than the rest, and is cut by the band's end.
  const end = Math.max(edges[0] + (edges.length - 1) * (edges[1] - edges[0]), edges.at(-1));
  pen.imageSmoothingQuality = "high";
  pen.drawImage(spectrograms.get(trends)[side], x(edges[0]), top, x(end) - x(edges[0]), height);
  scales.push([`0 to ${short(trends.highest)} Hz`]);
}

function imageOf(shades, colours, width) {
  const canvas = make("canvas", { width, height: shades.length / width });
  const palette = new Uint32Array(colours.buffer);
  const pixels = new Uint8ClampedArray(Uint32Array.from(shades, (shade) => palette[shade]).buffer);
  canvas.getContext("2d", { willReadFrequently: true }).putImageData(new ImageData(pixels, width), 0, 0);
  return canvas;
}

function drawAeeg(area, { edges, sides, aeeg, aeegTicks, unit }) {
  aeeg.forEach((margins, side) => {
    const colour = { left: "#7fa6d6", right: "#c2475a" }[sides[side]] ?? COLOURS.faint;
    area.pen.globalCompositeOperation = "darken";
    drawColumns(
      area,
      edges,
      (at) => margins[2 * at] !== null && margins.slice(2 * at, 2 * at + 2),
      () => colour,
    );
    area.pen.globalCompositeOperation = "source-over";
  });
  for (const [share, value] of aeegTicks) {
    const y = area.bottom - share * area.height;
    line(area.pen, area.left, y, area.right, y, "#1c273330");
    area.scales.push([`${short(value)} ${unit}`, Math.max(y, area.top + 5)]);
  }
}

function drawIntensity(area, { edges, intensity, unit }) {
  // A single knock does not set the scale.
  const sorted = Float64Array.from(intensity).sort();
  const most = sorted[Math.floor(0.998 * (sorted.length - 1))] || 1;
  drawColumns(
    area,
    edges,
    (at) => intensity[at] !== null && [0, intensity[at] / most],
    () => COLOURS.ink,
  );
  area.scales.push([`${short(most, 2)} ${unit}`, area.top + 5], ["0", area.bottom - 5]);
}

function drawLevel(area, { edges }, values) {
  const known = values.filter((value) => value !== null);
  if (!known.length) return;
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const share = (value) => 0.04 + (0.92 * (value - low)) / (high - low || 1);
  // Each column reaches the next, so that a jump leaves no break.
  const near = (at) =>
    values
      .slice(2 * at, 2 * at + 4)
      .filter((value) => value !== null)
      .map(share);
  drawColumns(
    area,
    edges,
    (at) => values[2 * at] !== null && [Math.min(...near(at)), Math.max(...near(at))],
    () => COLOURS.ink,
  );
  area.scales.push([short(high, 5), area.top + 5], [short(low, 5), area.bottom - 5]);
}

function showWindow({ start, length }) {
  if (!overview) return;
  const [left, right] = [start, start + length].map((time) => overview.x(clamp(time, ...DATA.span)));
  Object.assign(element("window").style, { left: `${left}px`, width: `${right - left}px` });
}

for (const type of ["pointerdown", "pointermove"]) {
  element("trends").addEventListener(type, (event) => {
    if (event.buttons !== 1) return;
    if (type === "pointerdown") element("trends").setPointerCapture(event.pointerId);
    const [time, near] = [0, 3].map((more) => overview.timeAt(event.offsetX + more));
    source.pointAt(time, type === "pointerdown" ? near - time : 0);
  });
}
