// Brings a page up to date with a newer copy of it, keeping the elements that are in both. So the
// focus, the scroll position and any open list stay as they are.

const alike = (one, other) => one.nodeName === other.nodeName && one.id === other.id;

export function morph(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (old.nodeType !== Node.ELEMENT_NODE) {
    old.nodeValue = fresh.nodeValue;
  } else if ("keep" in fresh.dataset) {
    old.dataset.keep = "";
  } else if (!fresh.dataset.version) {
    copyAttributes(old, fresh);
    morphChildren(old, fresh);
  } else if (old.dataset.version !== fresh.dataset.version) {
    old.replaceWith(fresh);
  }
}

function copyAttributes(old, fresh) {
  for (const name of old.getAttributeNames()) {
    // Only the user closes a folded section.
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    const wasClosed = name === "open" && old.closedByUser;
    if (!wasClosed && old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
}

function morphChildren(old, fresh) {
  let next = old.firstChild;
  for (const child of [...fresh.childNodes]) {
    let match = next;
    // Only an id is sure enough a sign to skip ahead for.
    while (child.id && match && !alike(match, child)) match = match.nextSibling;
    if (match && alike(match, child)) {
      while (next !== match) next = removed(next);
      next = match.nextSibling;
      morph(match, child);
    } else {
      old.insertBefore(child, next);
    }
  }
  while (next) next = removed(next);
}

function removed(node) {
  const following = node.nextSibling;
  node.remove();
  return following;
}

// Each list has the columns that match the search, and its own choice in any case.
export function listColumns(root) {
  const sought = root.querySelector("#find")?.value.trim().toLowerCase() ?? "";
  const every = [...(root.querySelector("#columns")?.content.children ?? [])];
  for (const list of root.querySelectorAll("[data-columns]")) {
    const select = list.parentNode;
    const chosen = list.filledFor ? select.value : select.dataset.chosen;
    const wanted = JSON.stringify(sought && [sought, chosen, select.dataset.chosen]);
    if (list.filledFor === wanted) continue;
    list.filledFor = wanted;
    const matches = (one) => [chosen, select.dataset.chosen].includes(one.value)
      || `${one.value} ${one.text}`.toLowerCase().includes(sought);
    list.replaceChildren(...every.filter(matches).map((one) => one.cloneNode(true)));
    select.value = chosen ?? "";
  }
}

// Sets each control as the page says. One that the user has touched no longer follows its attributes.
export function resetControls(root, except) {
  listColumns(root);
  for (const control of root.querySelectorAll("select[name^='['], input[name^='[']")) {
    if (control === except) continue;
    if (control.type === "checkbox") {
      control.checked = control.defaultChecked;
    } else if (control.options) {
      const usual = control.querySelector("[selected]") ?? control.options[0];
      const chosen = control.dataset.chosen ?? usual.value;
      if (control.value !== chosen) control.value = chosen;
    } else if (!control.form?.matches("[data-edit]") && control.value !== control.defaultValue) {
      control.value = control.defaultValue;
    }
  }
}

document.addEventListener("toggle", ({ target }) => { target.closedByUser = !target.open; }, true);
