// Learning, analysing again, and what is taken away: labels, the summary and a figure.

async function startWork(path, body) {
  await post(path, body);
  await listen();
}

async function learn() {
  const others = DATA.cases.map((own, number) => ({ ...own, number })).filter(({ number }) => number !== DATA.number);
  if (!element("others").children.length) {
    const boxOf = ({ name, samePatient, number }) =>
      make("label", {}, make("input", { type: "checkbox", value: number, checked: samePatient }), ` ${name}`);
    element("others").append(...others.sort((one, other) => other.samePatient - one.samePatient).map(boxOf));
  }
  if (others.length && !(await ask("learning"))) return;
  const ticked = [...element("others").querySelectorAll(":checked")].map(({ value }) => Number(value));
  inTurn(() => reportSeen().then(() => startWork("learn", { others: ticked })));
}

async function analyseAgain() {
  for (const name of ["age", "sensitivity", "minDuration"]) element(name).value = DATA.analysis[name] ?? "";
  if (!(await ask("analysing"))) return;
  // An empty field is sent as null.
  const [sensitivity, minDuration] = ["sensitivity", "minDuration"].map((name) => element(name).valueAsNumber);
  inTurn(() => startWork("again", { age: element("age").value, sensitivity, minDuration }));
}

function showDoubts() {
  const { undecided, unwatched, unseen } = standing.doubts;
  const doubts = [
    undecided && `${counted(undecided, NOUN)} ${undecided > 1 ? "are" : "is"} undecided.`,
    unwatched && `${lengthText(unwatched)} had no signal, or was not analysed.`,
    unseen && `${lengthText(unseen)} was analysed, but has not been on your screen.`,
  ].filter(Boolean);
  element("doubts").replaceChildren(...doubts.map((doubt) => make("li", {}, doubt)));
  Object.assign(element("question"), { hidden: !doubts.length, disabled: !doubts.length });
  if (OF_EVENTS) element("trust-all").hidden = !(undecided || unwatched);
  const kept = review.entries.filter(SHOWINGS.kept).length;
  const others = review.entries.filter((entry) => entry.verdict === "kept" && entry.mark).length;
  const marks = others
    ? ` Of those, ${others} ${others > 1 ? "are no seizures" : "is no seizure"}, and SzCORE's table has that time as background.`
    : "";
  element("export-facts").textContent = OF_EVENTS
    ? `The file holds ${counted(kept, "kept event")}.${marks}`
    : `The file holds ${counted(ownEntries().length, NOUN)}, of which you have named or kept ${kept}.`;
}

async function exportLabels() {
  const form = element("exporting").querySelector("form");
  for (const answer of form.elements.trust) answer.checked = false;
  showDoubts();
  const closed = ask("exporting");
  await inTurn(() => reportSeen().then(showDoubts));
  if (!(await closed)) return;
  const trust = element("question").hidden ? {} : { trust: form.elements.trust.value };
  inTurn(async () => {
    say("Exporting…");
    say(`Downloaded ${await downloadFrom("labels", { query: { format: element("format").value, ...trust } })}.`);
  });
}

async function exportFigure() {
  const format = await ask("drawing");
  if (format)
    inTurn(async () =>
      say(
        `Downloaded ${await downloadFrom("figure", { body: { format, ...drawingOfView(element("with-trends").checked) } })}.`,
      ),
    );
}

element("format").append(...DATA.formats.map(([name, title]) => new Option(title, name)));
if (DATA.motion && DATA.length > DAY) element("by").value = "day";

Object.assign(ACTIONS, {
  learn: { keys: ["L"], help: "Learn from the decisions so far", asks: true, decisive: true, run: learn },
  again: { keys: [], asks: true, run: analyseAgain },
  export: { keys: ["S"], help: "Export the labels", asks: true, run: exportLabels },
  figure: { keys: ["V"], help: "The view as SVG or PDF", asks: true, run: exportFigure },
});
if (OF_EVENTS || DATA.motion)
  ACTIONS.summary = { keys: ["B"], help: "The summary's table", asks: true, run: () => showSummary(performed) };
if (DATA.cases.length > 1)
  ACTIONS.workList = {
    keys: ["W"],
    help: "The list of recordings",
    run: () => reportSeen().then(() => location.assign("../")),
  };
