// Turns what the user does into requests. Nothing here knows about surveys or models.

import {
  allSent, allShown, forgetLastSurvey, lastSurvey, request, resume, send, showMessage, withName,
} from "./workspace.js";

const { root, upload, mostBytes, tooLarge } = document.body.dataset;
const otherTabs = new BroadcastChannel(root);  // they are told which survey was forgotten
const element = (id) => document.getElementById(id);
const isEdit = (control) => control.name?.startsWith("[");
const edit = (name, values = []) => send(JSON.stringify({ name: JSON.parse(name), values }));

function valuesOf(control) {
  const group = control.closest("[data-group]");
  const members = [...(group?.querySelectorAll("input, select") ?? [control])]
    .filter((one) => one.name === control.name);
  const set = members.filter((one) => (one.type === "checkbox" ? one.checked : one.value.trim()));
  if (group?.matches("[data-all-by-default]") && set.length === members.length) return [];
  return set.map((one) => (one.options ? one.value : one.value.trim()));
}

async function opening(work, replacing = false) {
  showMessage("");
  const progress = element("sending") ?? {};
  progress.hidden = false;
  try {
    location[replacing ? "replace" : "assign"](await work());
  } catch (error) {
    showMessage(error.message);
  }
  progress.hidden = true;
}

const isSaved = (file) => /\.toml(\.txt)?$/i.test(file.name) && file.size <= 2 ** 20;
const kindOf = async (file) => (/\[\[\s*scenarios\s*\]\]/.test(await file.text()) ? "scenarios" : "rules");

function openFiles(files) {
  const [survey, ...others] = files.filter((file) => !isSaved(file));
  const saved = files.filter(isSaved);
  if (!survey && upload) {
    return saved.forEach(async (file) => send(file, withName(`/${await kindOf(file)}`, file)));
  }
  return opening(async () => {
    if (!survey) throw new Error("Choose the survey too, together with its rules or scenarios.");
    if (others.length) throw new Error("Choose one survey at a time. For several years, put them in one table.");
    if (survey.size > Number(mostBytes)) throw new Error(tooLarge);
    let address = await request(withName(`${root}/file`, survey), survey);
    for (const file of saved) {
      address = await request(withName(`${address}/${await kindOf(file)}`, file), file);
    }
    return address;
  });
}

document.addEventListener("change", ({ target }) => {
  if (target.type === "file") {
    const files = [...target.files];
    if (target.dataset.load) files.forEach((file) => send(file, withName(`/${target.dataset.load}`, file)));
    else if (files.length) openFiles(files);
    target.value = "";  // so that choosing the same file again counts as a change
  } else if (target.closest("[data-all-by-default]:not(:has(:checked))")) {
    target.checked = true;  // none at all would be taken to mean the default
  } else if (isEdit(target) && !target.form?.matches("[data-edit]")) {
    edit(target.name, valuesOf(target));
  }
});

document.addEventListener("submit", async (event) => {
  event.preventDefault();
  const form = event.target;
  if (form.matches("[data-open]")) {
    const fields = JSON.stringify(Object.fromEntries(new FormData(form)));
    opening(() => request(`${root}/form`, fields), Boolean(upload));
  } else if (form.matches("[data-edit]")) {
    edit(form.elements[0].name, valuesOf(form.elements[0]));
  } else if (form.matches("[data-submit]")) {
    const shown = edit('["submit"]');
    await Promise.race([shown, new Promise((resolve) => { setTimeout(resolve, 1000); })]);
    element("outcome")?.scrollIntoView({ block: "nearest" });
    await shown;
    element("outcome")?.scrollIntoView();
  }
});

document.addEventListener("click", async (event) => {
  const target = event.target.closest("a, button");
  const inNewTab = event.ctrlKey || event.metaKey || event.shiftKey;
  if (!target) return;
  if (isEdit(target)) {
    // After the first click of a double click, the button may belong to the next scenario.
    if (event.detail < 2) edit(target.name, target.value ? [target.value] : []);
  } else if (target.id === "print") {
    await allShown();
    if (element("document")) print();
  } else if (target.id === "forget" && confirm(target.dataset.confirm)) {
    try {
      await request("forget", "");
      otherTabs.postMessage(upload);
      location.reload();
    } catch (error) {
      showMessage(error.message);
    }
  } else if (upload && target.href && !target.hash && !target.hasAttribute("download") && !inNewTab) {
    // The link is relative, so it leads on from an edit that is still on its way.
    event.preventDefault();
    await allSent();
    location.assign(target.href);
  }
});

// A file that is dropped anywhere would otherwise replace the app in this tab.
for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    element("drop")?.classList.toggle("over", kind === "dragover");
    if (kind === "drop") openFiles([...event.dataTransfer.files]);
  });
}

if (upload) resume();
if (element("forgotten")) forgetLastSurvey();
if (element("resume") && lastSurvey()) {
  element("resume").firstElementChild.href = lastSurvey();
  element("resume").hidden = false;
}
element("page").inert = false;
otherTabs.addEventListener("message", ({ data }) => data === upload && location.reload());
addEventListener("pageshow", (event) => event.persisted && location.reload());
