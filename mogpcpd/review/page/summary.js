// The summary's table, of one recording or of all.

let summed = null;

async function sum() {
  const by = element("by").value;
  const problem = (text) => [make("li", { className: "problem" }, text)];
  element("sum-download").disabled = true;
  element("sums").replaceChildren();
  element("sum-notes").replaceChildren(make("li", {}, "Summing up…"));
  const answer = await whileBusy(get("summary", { by })).catch((error) => ({ error }));
  if (by !== element("by").value) return;
  if (answer.error) return element("sum-notes").replaceChildren(...problem(answer.error.message));
  summed = answer;
  const rowOf = (cells, at) =>
    make(
      "tr",
      {},
      ...cells.map((cell) => make(at ? "td" : "th", { title: cell }, at ? cell : cell.replaceAll("_", " "))),
    );
  element("sums").replaceChildren(...answer.cells.map(rowOf));
  element("sum-notes").replaceChildren(...answer.notes.map((note) => make("li", {}, note)));
  element("sum-download").disabled = false;
}

async function showSummary(ready) {
  const closed = ask("summing");
  await ready;
  sum();
  if (!(await closed)) return;
  download(new Blob([summed.csv], { type: "text/csv" }), summed.name);
  say(`Downloaded ${summed.name}.`);
}

element("by").addEventListener("change", sum);
