// The page's elements and its two lines of news. Text is only ever set as text.

const DATA = JSON.parse(document.getElementById("data").textContent);
const element = (id) => document.getElementById(id);

function make(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function fillSelect(id, names) {
  element(id).replaceChildren(...names.map((name) => new Option(name)));
  element(id).hidden = names.length < 2;
}

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const clamp = (value, least, most) => Math.max(Math.min(value, most), least);

function say(text = "") {
  element("message").textContent = element("message").title = text;
}

// A failure stays in sight until its cause is gone.
function fail(text = "") {
  element("failure").textContent = text;
  element("failure").hidden = !text;
}

let waiting = 0;

async function whileBusy(work) {
  document.body.setAttribute("aria-busy", ++waiting > 0);
  try {
    return await work;
  } finally {
    document.body.setAttribute("aria-busy", --waiting > 0);
  }
}

// The value of the button that closed the dialog, or "" after Escape.
function ask(id) {
  const dialog = element(id);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

function download(blob, name) {
  const link = make("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}
