// Sends each edit to the app in order, and shows the page that results. The address always names
// the latest workspace, so a reload loses nothing.

import { listColumns, morph, resetControls } from "./morph.js";

const { root, upload } = document.body.dataset;
const page = document.getElementById("page");
const STOPPED = "The app does not answer. Start campusfit again, and open the address it prints.";

let edits = Promise.resolve();
let shown = edits;
let unsent = 0;
let latestRequest = 0;
let beingTyped = null;

export function showMessage(text) {
  const message = document.getElementById("message");
  message.textContent = text;
  if (text) message.scrollIntoView({ block: "nearest" });
}

// Gives the response's text, which for an edit is the address of the new workspace.
export async function request(address, body) {
  const options = body === undefined ? {} : { method: "POST", body };
  const response = await fetch(address, options).catch(() => {
    throw new Error(body instanceof File ? `${body.name} could not be sent. ${STOPPED}` : STOPPED);
  });
  if (response.status === 410) {
    location.reload();
    return new Promise(() => {});
  }
  const text = await response.text();
  if (!response.ok) throw new Error(text);
  return text;
}

export const withName = (address, file) => `${address}?name=${encodeURIComponent(file.name)}`;

// `suffix` follows the page's address, which is known only once the earlier edits are answered.
export function send(body, suffix = "") {
  unsent += 1;
  latestRequest += 1;
  page.setAttribute("aria-busy", "true");
  showMessage("");
  edits = edits
    .then(async () => moveTo(await request(location.pathname + suffix, body)))
    .catch((error) => showMessage(error.message))
    .then(() => { unsent -= 1; });
  shown = edits.then(() => unsent || refresh());
  return shown;
}

export const allSent = () => edits;
export const allShown = () => shown;

function moveTo(address) {
  history.replaceState(null, "", address);
  remember();
}

async function refresh() {
  const number = ++latestRequest;
  let text;
  try {
    text = await request(location.pathname);
  } catch (error) {
    page.removeAttribute("aria-busy");
    return showMessage(error.message);
  }
  if (number !== latestRequest) return;
  const focused = document.activeElement;
  const { top } = focused.getBoundingClientRect();
  const fresh = new DOMParser().parseFromString(text, "text/html").getElementById("page");
  fresh.inert = false;
  morph(page, fresh);
  // Controls that were kept are ahead of the page that they came with.
  if (!page.querySelector("[data-keep]")) resetControls(page, beingTyped);
  if (!focused.isConnected) refocus(focused);
  // A message that comes or goes above a control should not move it from under the pointer.
  else if (focused.name) scrollBy(0, focused.getBoundingClientRect().top - top);
  startExplorers(page);
  const said = page.querySelector("[data-announce]")?.textContent ?? "";
  const announcement = document.getElementById("announcement");
  if (announcement.textContent !== said) announcement.textContent = said;
  if (page.querySelector("[data-pending]")) return refresh();
}

// A remedy's control goes with its error, and a Cancel button with its job.
function refocus(lost) {
  const visible = (one) => one.checkVisibility?.() ?? true;
  const twin = [...document.getElementsByName(lost.name ?? "")].find(visible);
  const other = page.querySelector("#fault :is(input, select, button), #progress button");
  (twin ?? other ?? document.getElementById("page-title")).focus({ preventScroll: Boolean(twin) });
}

// Session storage belongs to one tab. It holds only ids, never anything from the survey.
const workspaceId = () => location.pathname.split("/").at(-2);

function remember() {
  sessionStorage.setItem(upload, workspaceId());
  sessionStorage.setItem(root, upload);
}

export function lastSurvey() {
  const last = sessionStorage.getItem(root);
  return last && `${root}/${last}/${sessionStorage.getItem(last)}/reading`;
}

export function forgetLastSurvey() {
  if (location.pathname.startsWith(`${root}/${sessionStorage.getItem(root)}/`)) {
    sessionStorage.removeItem(root);
  }
}

// Going back reaches an older address, but should not undo what this tab has chosen since.
export function resume() {
  resetControls(page);  // which a browser may have filled in from its history
  const latest = sessionStorage.getItem(upload) ?? workspaceId();
  const isOlder = latest !== workspaceId();
  moveTo(location.pathname.replace(/[^/]+(?=\/[^/]+$)/, latest) + location.hash);
  if (isOlder || page.querySelector("[data-pending]")) {
    if (isOlder) page.setAttribute("aria-busy", "true");
    refresh();
  }
}

page.addEventListener("input", ({ target }) => {
  if (!target.options) beingTyped = target;
  if (target.id === "find") listColumns(page);
});
page.addEventListener("change", () => { beingTyped = null; });
