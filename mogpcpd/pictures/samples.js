// The signal of a close-up: unpacked, and derived in the chosen montage.

const REPORT = JSON.parse(document.getElementById("data").textContent);
const MISSING = -32768;

// The inverse of `pack` in packing.py: one array a trace, NaN where missing.
async function unpack({ data, count, offsets, steps }) {
  const packed = Uint8Array.from(atob(data), (character) => character.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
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

// One row a trace. `pieces` holds its samples in each stretch of the entry.
async function recordedRows(entry) {
  const stretches = await Promise.all(entry.stretches.map(unpack));
  return entry.places.map((place, row) => ({
    ...REPORT.traces[place],
    place,
    involved: entry.involved.includes(row),
    pieces: stretches.map((stretch) => stretch[row]),
  }));
}

function less(pieces, others) {
  return pieces.map((piece, at) => piece.map((value, time) => value - others[at][time]));
}

function bipolarRows(rows) {
  const derived = REPORT.bipolar.flatMap(({ name, plus, minus, side, group }) => {
    const [first, second] = [plus, minus].map((place) => rows.find((row) => row.place === place));
    if (!first || !second) return [];
    const involved = first.involved || second.involved;
    return [{ ...first, name, side, group, involved, pieces: less(first.pieces, second.pieces) }];
  });
  return derived.length ? [...derived, ...rows.filter((row) => !row.eeg)] : null;
}

function averageRows(rows) {
  const members = rows.filter((row) => REPORT.referential.includes(row.place));
  if (members.length < REPORT.referential.length) return null;
  const average = members[0].pieces.map((piece, at) =>
    piece.map((_, time) => {
      const values = members.map((row) => row.pieces[at][time]).filter(Number.isFinite);
      return values.reduce((sum, value) => sum + value, 0) / values.length;
    }),
  );
  return [
    ...members.map((row) => ({ ...row, pieces: less(row.pieces, average) })),
    ...rows.filter((row) => !row.eeg),
  ];
}

// A montage gives null where the close-up lacks the electrodes for it.
const MONTAGES = [
  { name: "as analysed", derive: (rows) => rows },
  ...(REPORT.bipolar.length ? [{ name: "longitudinal bipolar", derive: bipolarRows }] : []),
  ...(REPORT.referential.length ? [{ name: "average reference", derive: averageRows }] : []),
];
