// Sends each edit to the server, and merges the page that comes back into this one.
// It works nothing out: every number and word is the server's.
"use strict";

const NO_EDITS = ["option", "discard", "save", "run", "stop", "dismiss", "file_name"];
const LAST_WORDS = 15000; // The characters that a browser will still send for a page that has gone.
const $ = (selector) => document.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const root = document.documentElement;
const token = new URLSearchParams(location.search).get("token");
const selection = new Set(); // Addresses in the diagram.
const unsent = new Set(); // Fields whose text the server does not have yet.
const waiting = []; // The names of the controls whose requests are on their way.
const sent = new WeakMap();
const began = new WeakMap(); // The revision on screen at the first keystroke in a text area.
let queue = Promise.resolve();
let wantsReport = false;
let timer;
let firstColumn; // Where a run of Tabs through a row began.

class Refusal extends Error {}

function address(path, more = {}) {
  const query = new URLSearchParams(location.search);
  for (const [key, value] of Object.entries({ width: root.clientWidth, ...more })) query.set(key, value);
  return `/${path}?${query}`;
}

// One request at a time, so that edits arrive in order.
function enqueue(work) {
  queue = queue.then(work).catch(() => root.classList.add("gone")).then(schedule);
}

// An answer is withdrawn from the first keystroke, until the server has seen the edit.
function markStale() {
  for (const field of unsent) if (!field.isConnected) unsent.delete(field);
  const actions = [...waiting, ...[...unsent].map((field) => field.name)].map((name) => JSON.parse(name)[0]);
  root.classList.toggle("stale", actions.some((action) => !NO_EDITS.includes(action)));
  root.classList.toggle("asking", actions.includes("option"));
}

// `isOwn` says whether it answers an edit made on this page.
async function show(response, isOwn = false) {
  const text = await response.text();
  if (response.status === 403) throw new Error(text);
  if (!response.ok) return complain(text);
  const page = new DOMParser().parseFromString(text, "text/html");
  const { view, revision, opened } = page.body.dataset;
  const hadFocus = document.activeElement !== document.body;
  if (opened !== document.body.dataset.opened) unsent.clear();
  if (revision !== document.body.dataset.revision) selection.clear();
  if (view !== document.body.dataset.view) scrollTo(0, 0);
  if (view !== new URLSearchParams(location.search).get("view")) {
    history.replaceState(null, "", `/?${new URLSearchParams({ token, view })}`);
  }
  document.title = page.title;
  merge(document.body, page.body, isOwn);
  root.classList.remove("gone");
  const isSticky = getComputedStyle($("#top")).position === "sticky";
  root.style.setProperty("--top", `${isSticky ? $("#top").offsetHeight : 0}px`);
  showSelection();
  if (hadFocus && document.activeElement === document.body) {
    ($(".unit") ?? $("[aria-current=page]")).focus({ preventScroll: true });
  }
  if (wantsReport && $("#report a")) {
    wantsReport = false;
    $("#report a").click();
  }
}

function complain(words) {
  const toast = Object.assign(document.createElement("p"), { className: "bad", textContent: words });
  $("#toasts").replaceChildren(toast);
}

// Changes only what differs, so that the focus, the caret and text being typed all stay.
function merge(old, fresh, isOwn) {
  if (old.nodeName !== fresh.nodeName || old.id !== fresh.id) return old.replaceWith(fresh);
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  const isField = old.matches("input:not([type=file]), textarea, select");
  const isUsers = isField && (unsent.has(old) || old.dataset.input);
  const { value, checked } = isUsers ? old : fresh;
  for (const { name } of [...old.attributes]) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  (old.matches("[data-paste]") ? mergeRows : mergeInOrder)(old, fresh, isOwn);
  if (isField && old.value !== value) old.value = value;
  if (isField && old.type === "checkbox") old.checked = checked;
  if (isField && old.selectedIndex < 0) old.selectedIndex = 0;
  if (isField && !isUsers) sent.delete(old);
}

function mergeInOrder(old, fresh, isOwn) {
  const [olds, news] = [old, fresh].map((node) => [...node.childNodes]);
  news.forEach((child, at) => (at < olds.length ? merge(olds[at], child, isOwn) : old.append(child)));
  olds.slice(news.length).forEach((child) => child.remove());
}

// Rows go by name, so that what is being typed stays with its component wherever that moves.
// Only an edit made here can give a row a name, or another one.
function mergeRows(old, fresh, isOwn) {
  const byName = (table) => new Map([...table.tBodies].map((row) => [row.dataset.row, row]));
  const [olds, news] = [old, fresh].map(byName);
  const [gone, come] = [[olds, news], [news, olds]].map(([a, b]) => [...a.keys()].filter((name) => !b.has(name)));
  if (isOwn && come.length === 1 && gone.length < 2) {
    const before = gone[0] ?? "";
    olds.set(come[0], olds.get(before));
    olds.delete(before);
  }
  merge(old.tHead, fresh.tHead);
  const rows = [...news].map(([name, row]) => (olds.get(name) ? (merge(olds.get(name), row), olds.get(name)) : row));
  for (const row of [...old.tBodies]) if (!rows.includes(row)) row.remove();
  // To move a row would take the focus from it, so the others move around that one.
  const held = rows.findIndex((row) => row.contains(document.activeElement));
  if (rows.every((row, at) => row === old.tBodies[at])) return;
  old.tHead.after(...rows.slice(0, Math.max(held, 0)));
  old.append(...rows.slice(held + 1));
}

// `request` is called when its turn comes.
function act(name, request, done = () => {}, after = () => {}) {
  const opened = +document.body.dataset.opened;
  waiting.push(name);
  markStale();
  enqueue(async () => {
    try {
      const body = JSON.stringify({ opened, revision: +document.body.dataset.revision, ...(await request()) });
      const keepalive = body.length < LAST_WORDS;
      const response = await fetch(address("act"), { method: "POST", body, keepalive });
      if (response.ok) done();
      await show(response, true);
      after();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      complain(error.message);
    } finally {
      waiting.shift();
      markStale();
    }
  });
}

const valueOf = (field) => (field.type === "checkbox" ? (field.checked ? "true" : "") : field.value);

function commit(field) {
  const value = valueOf(field);
  const name = field.name;
  if (sent.get(field) === value) return;
  sent.set(field, value);
  unsent.add(field);
  // An edit that is still on its way may give this cell's row a name, or another one.
  const request = () => typing(field, field.closest("[data-paste]") ? field.name : name, value);
  const begin = () => began.has(field) && began.set(field, +document.body.dataset.revision);
  act(name, request, () => valueOf(field) === value && unsent.delete(field), begin);
}

// A whole text is an edit of the version in which it was begun, whatever has come since.
function typing(field, name, value) {
  return { name, value, typed: true, revision: began.get(field) ?? +document.body.dataset.revision };
}

function press(button) {
  if (!button || button.ariaDisabled === "true") return;
  const name = button.name;
  if (document.activeElement.name && unsent.has(document.activeElement)) commit(document.activeElement);
  wantsReport ||= name === '["run", "report"]';
  const inputs = Object.fromEntries(all("[data-input]").map((field) => [field.dataset.input, field.value]));
  const request = { name, inputs, selection: [...selection] };
  // A selection goes by place, so it holds only for the diagram that it was made in.
  if (selection.size) request.revision = +document.body.dataset.revision;
  act(name, () => request);
}

function take(files, name) {
  act(name, async () => {
    const inputs = {};
    for (const file of files) {
      const sending = fetch(address("upload", { name: file.name }), { method: "POST", body: file });
      const response = await sending.catch(() => {
        throw new Refusal(`${file.name} could not be sent. It may be a folder, or over the limit of size.`);
      });
      if (!response.ok) throw new Refusal(await response.text());
      inputs[await response.text()] = file.name;
    }
    return { name, inputs, selection: Object.keys(inputs) };
  });
}

function showSelection() {
  for (const unit of all(".unit")) unit.setAttribute("aria-checked", selection.has(unit.dataset.address));
  for (const tool of all("[data-tool]")) tool.setAttribute("aria-disabled", !selection.size);
  const count = all(".unit[aria-checked=true]").length;
  if (count && $("#hint")) $("#hint").textContent = `${count} selected. Esc clears the selection.`;
  else if ($("#hint")) $("#hint").textContent = $("#hint").dataset.words;
}

function toggle(unit) {
  if (!selection.delete(unit.dataset.address)) selection.add(unit.dataset.address);
  showSelection();
}

const refresh = async () => show(await fetch(address("")));

function schedule() {
  clearTimeout(timer);
  const poll = async () => {
    const version = await (await fetch(address("pulse"))).text();
    if (version !== document.body.dataset.version || root.classList.contains("gone")) await refresh();
  };
  const isBusy = "busy" in document.body.dataset && !root.classList.contains("gone");
  timer = setTimeout(() => enqueue(poll), isBusy ? 40 : 1000);
}

// Enter and the arrows move through a column, as in a spreadsheet.
function moveInGrid(field, step, column) {
  const rows = all("tbody > tr:first-child", field.closest("table"));
  const next = rows[rows.indexOf(field.closest("tr")) + step]?.cells[column].querySelector("input");
  next?.focus();
  return next;
}

function keyInGrid(event, field) {
  const { key, shiftKey } = event;
  const own = field.closest("td").cellIndex;
  const goesOn = !shiftKey && field.closest("td").nextElementSibling.querySelector("input");
  if (key === "Tab") firstColumn = goesOn ? (firstColumn ?? own) : undefined;
  const step = { Enter: shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[key];
  if (!step) return;
  event.preventDefault();
  const column = key === "Enter" ? (firstColumn ?? own) : own;
  firstColumn = undefined;
  if (moveInGrid(field, step, column) || key !== "Enter") return;
  // The row below a new one comes with the answer.
  enqueue(() => field === document.activeElement && !unsent.has(field) && moveInGrid(field, step, column));
}

function keyInDiagram(event, unit) {
  const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
  const tool = all("[aria-keyshortcuts]").find((b) => b.ariaKeyShortcuts.toLowerCase() === event.key.toLowerCase());
  if (step) all(".unit")[all(".unit").indexOf(unit) + step]?.focus();
  else if (event.key === " " || event.key === "Enter") toggle(unit);
  else if (tool) press(tool);
  else return;
  event.preventDefault();
}

addEventListener("keydown", (event) => {
  const { target, key } = event;
  const command = (event.ctrlKey || event.metaKey) && !event.altKey;
  const isTyping = unsent.has(target) || target.matches("input[data-input]");
  const steps = isTyping ? {} : { z: event.shiftKey ? "redo" : "undo", y: "redo" };
  const action = command && { s: "save", ...steps }[key.toLowerCase()];
  const applies = command || (target.matches("[data-line]") && !event.shiftKey);
  if (action) {
    event.preventDefault();
    press($(`button[name='["${action}"]']`));
  } else if (key === "Escape") {
    selection.clear();
    showSelection();
    if (unsent.delete(target)) enqueue(() => refresh().then(markStale));
  } else if (target.matches(".unit") && !command && !event.altKey) {
    keyInDiagram(event, target);
  } else if (key.startsWith("Arrow") && target.matches("select[name]") && target.showPicker) {
    event.preventDefault(); // Or the first step through the menu would be taken for the answer.
    target.showPicker();
  } else if (key === "Enter" && target.matches("input[data-input]")) {
    press(target.parentNode.querySelector("button"));
  } else if (key === "Enter" && target.matches("textarea") && applies) {
    event.preventDefault();
    commit(target);
  } else if (target.matches("input[name]:not([type=file])")) {
    if (key === "Enter" && (unsent.has(target) || target.ariaInvalid)) commit(target);
    if (target.closest(".grid")) keyInGrid(event, target);
  }
});

addEventListener("input", ({ target }) => {
  if (!target.name || target.type === "file") return;
  if (target.matches("textarea") && !unsent.has(target)) began.set(target, +document.body.dataset.revision);
  sent.delete(target);
  unsent.add(target);
  markStale();
});

addEventListener("change", ({ target }) => {
  if (target.type === "file" && target.files.length) {
    take([...target.files], target.name);
    target.value = "";
  } else if (unsent.has(target)) commit(target);
});

addEventListener("focusout", ({ target }) => unsent.has(target) && target.isConnected && commit(target));

// What is typed in a cell replaces what it held, as in a spreadsheet.
addEventListener("focusin", ({ target }) => target.matches(".grid input") && !unsent.has(target) && target.select());

addEventListener("click", (event) => {
  firstColumn = undefined;
  if (event.detail > 1 && event.target.closest(".grid button")) return; // The next row has moved up.
  const [link, unit] = ["a[href]:not([download])", ".unit"].map((kind) => event.target.closest(kind));
  if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
    event.preventDefault();
    const href = link.href;
    enqueue(() => (history.pushState(null, "", href), refresh()));
  } else if (unit) toggle(unit);
  else press(event.target.closest("button[name]"));
});

addEventListener("paste", (event) => {
  const field = event.target.closest?.("[data-paste] input");
  const value = event.clipboardData.getData("text/plain");
  if (!field || !/[\t\n]/.test(value)) return;
  event.preventDefault();
  const group = field.closest("table").dataset.paste;
  unsent.delete(field);
  act(field.name, () => ({ name: JSON.stringify(["paste", group, field.name]), value }));
});

addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  const joinsStudy = !["start", "size"].includes(document.body.dataset.view);
  take([...event.dataTransfer.files], JSON.stringify(["take", joinsStudy]));
});

// What is still being typed when the page is reloaded or closed is sent on its way out.
addEventListener("beforeunload", (event) => {
  const opened = +document.body.dataset.opened;
  for (const field of [...unsent].filter((field) => !sent.has(field))) {
    const body = JSON.stringify({ opened, ...typing(field, field.name, valueOf(field)) });
    if (body.length >= LAST_WORDS || root.classList.contains("gone")) return event.preventDefault();
    sent.set(field, valueOf(field));
    fetch(address("act"), { method: "POST", body, keepalive: true });
  }
  if (waiting.length > 1) event.preventDefault();
});

addEventListener("popstate", () => enqueue(refresh));
addEventListener("focus", () => enqueue(refresh)); // A hidden tab asks for news only seldom.
enqueue(refresh);
