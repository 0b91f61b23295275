// Asking the server. Every address is relative, so the token travels in the page's own.

const STOPPED =
  "The server cannot be reached. What this page shows is saved. Start `mogpcpd review` again, and open the new address that it prints.";

// `refused` marks an action that cannot be done as things stand, which is no fault.
async function request(path, { query, body } = {}) {
  const sent = body && { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(query ? `${path}?${new URLSearchParams(query)}` : path, sent).catch(() => null);
  // Another token means another server, which has taken this one's port.
  if (!response || response.status === 403) throw Object.assign(new Error(STOPPED), { stopped: true });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: "mogpcpd failed. Its terminal says why." }));
  throw Object.assign(new Error(error), { refused: response.status === 409 });
}

const get = async (path, query) => (await request(path, { query })).json();
const post = async (path, body) => (await request(path, { body })).json();

async function downloadFrom(path, options) {
  const response = await request(path, options);
  const name = decodeURIComponent(response.headers.get("content-disposition").split("''")[1]);
  download(await response.blob(), name);
  return name;
}

// `work` gives the milliseconds until it is to run again.
async function keepDoing(work) {
  setTimeout(() => keepDoing(work), await work());
}

for (const button of document.querySelectorAll("[data-close]"))
  button.addEventListener("click", () => button.closest("dialog").close());
