// The signal that a report holds around each entry: unpacked, derived and filtered.

const MISSING = -32768;

// The inverse of `pack` in packing.py: one array a trace, NaN where missing.
async function unpack({ data, count, offsets, steps }) {
  const stream = new Blob([bytesOf(data)]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const half = bytes.length / 2;
  let code = 0;
  return steps.map((step, trace) =>
    Float64Array.from({ length: count }, (_, time) => {
      const at = trace * count + time;
      const folded = bytes[at] | (bytes[half + at] << 8);
      code = ((code + ((folded >> 1) ^ -(folded & 1))) << 16) >> 16;
      return code === MISSING ? NaN : offsets[trace] + code * step;
    }),
  );
}

const closeUp = () =>
  DATA.closeUps[review.current?.id] ?? { packed: DATA.traces.map((_, place) => place), stretches: [] };
const spanOf = ({ start, count }) => [start, start + count * DATA.step];
let unpacked = { of: null, stretches: null };

// The montage's rows whose traces the close-up holds.
function heldRows(montage) {
  const { packed } = closeUp();
  const rows = DATA.montages[montage].rows.filter(
    ({ plus, minus }) => packed.includes(plus) && (minus === null || packed.includes(minus)),
  );
  return rows.length ? rows : heldRows(0);
}

async function heldPage({ start, length, montage, filter, firstRow, rowCount }) {
  const { packed, stretches } = closeUp();
  const rows = heldRows(montage).slice(firstRow, firstRow + rowCount);
  if (unpacked.of !== stretches) unpacked = { of: stretches, stretches: Promise.all(stretches.map(unpack)) };
  const samples = await unpacked.stretches;
  const piecesOf = ({ plus, minus, eeg }) =>
    stretches.map((stretch, at) => {
      const [own, other] = [plus, minus].map((place) => samples[at][packed.indexOf(place)]);
      const values = other ? own.map((value, time) => value - other[time]) : own;
      return {
        start: stretch.start,
        step: DATA.step,
        values: eeg && filter ? lowPassed(values, DATA.highCuts[filter] * DATA.step) : values,
      };
    });
  const [held, slack] = [stretches.map(spanOf), DATA.page / 100];
  const channels = packed.filter((place) => place >= 0).length;
  const remarks = [
    !held.some(([from, to]) => from - slack <= start && to + slack >= start + length) && "grey: not in this report",
    channels < DATA.traces.length && `${channels} of ${DATA.traces.length} channels are in this report`,
  ];
  return {
    rows: rows.map((row) => ({ ...row, pieces: piecesOf(row), ...(!stretches.length && { absence: "" }) })),
    held,
    remarks,
  };
}

// For each stretch that the report holds, the start nearest to `wanted` of a page on it.
function startsNear(wanted) {
  const grid = gridOf(view.length);
  const starts = closeUp().stretches.map(({ start, count }) => {
    const first = Math.floor(start / grid + 0.1) * grid;
    const last = Math.ceil((start + (count - 1) * DATA.step - view.length) / grid - 0.1) * grid;
    return clamp(wanted, first, last);
  });
  return starts.sort((one, other) => Math.abs(one - wanted) - Math.abs(other - wanted));
}

// Turning leaps over the part of a long event that the report lacks, and says so.
function turnHeld(by) {
  const grid = gridOf(view.length);
  const start = startsNear(view.start + by).find((each) => (each - view.start) * Math.sign(by) > grid / 2);
  if (start === undefined) return say("The report holds no more of the signal here. `mogpcpd review` reads all of it.");
  const skipped = Math.abs(start - view.start) - view.length;
  view.skipped = skipped > grid / 2 ? { start, text: `${durationText(skipped)} skipped: not in this report` } : null;
  say(view.skipped?.text);
  adjust({ start });
}
