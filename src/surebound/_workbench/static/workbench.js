// Sends each edit to the server, and merges the page that comes back into this one.
// It works nothing out: every number and word is the server's.
"use strict";

const NO_EDITS = ["option", "save", "run", "stop", "dismiss", "file_name"];
const LAST_WORDS = 15000; // The characters that a browser will still send for a page that has gone.
const $ = (selector) => document.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const root = document.documentElement;
const token = new URLSearchParams(location.search).get("token");
const selection = new Set(); // Addresses in the diagram.
const unsent = new Set(); // Fields whose text the server does not have yet.
const waiting = []; // The names of the controls whose requests are on their way.
const sent = new WeakMap();
let queue = Promise.resolve();
let wantsReport = false;
let timer;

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

async function show(response) {
  const text = await response.text();
  if (response.status === 403) throw new Error(text);
  if (!response.ok) return complain(text);
  const page = new DOMParser().parseFromString(text, "text/html");
  const { view, revision } = page.body.dataset;
  const hadFocus = document.activeElement !== document.body;
  if (revision !== document.body.dataset.revision) selection.clear();
  if (view !== document.body.dataset.view) scrollTo(0, 0);
  if (view !== new URLSearchParams(location.search).get("view")) {
    history.replaceState(null, "", `/?${new URLSearchParams({ token, view })}`);
  }
  document.title = page.title;
  merge(document.body, page.body);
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
function merge(old, fresh) {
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
  const [olds, news] = [old, fresh].map((node) => [...node.childNodes]);
  news.forEach((child, at) => (at < olds.length ? merge(olds[at], child) : old.append(child)));
  olds.slice(news.length).forEach((child) => child.remove());
  if (isField && old.value !== value) old.value = value;
  if (isField && old.type === "checkbox") old.checked = checked;
  if (isField && old.selectedIndex < 0) old.selectedIndex = 0;
  if (isField && !isUsers) sent.delete(old);
}

// `request` is called when its turn comes.
function act(name, request, done = () => {}) {
  waiting.push(name);
  markStale();
  enqueue(async () => {
    try {
      const body = JSON.stringify({ revision: +document.body.dataset.revision, ...(await request()) });
      const keepalive = body.length < LAST_WORDS;
      const response = await fetch(address("act"), { method: "POST", body, keepalive });
      if (response.ok) done();
      await show(response);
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
  const request = () => ({ name: field.closest("[data-paste]") ? field.name : name, value, typed: true });
  act(name, request, () => valueOf(field) === value && unsent.delete(field));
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
  if (selection.size && $("#hint")) $("#hint").textContent = `${selection.size} selected. Esc clears the selection.`;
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
function moveInGrid(field, step) {
  const rows = all("tbody > tr:first-child", field.closest("table"));
  const row = rows[rows.indexOf(field.closest("tr")) + step];
  const next = row?.cells[field.closest("td").cellIndex].querySelector("input");
  next?.focus();
  next?.select();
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
    const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[key];
    if (key === "Enter" && (unsent.has(target) || target.ariaInvalid)) commit(target);
    if (!step || !target.closest(".grid")) return;
    event.preventDefault();
    moveInGrid(target, step);
  }
});

addEventListener("input", ({ target }) => {
  if (!target.name || target.type === "file") return;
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

addEventListener("click", (event) => {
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
  const revision = +document.body.dataset.revision;
  for (const field of [...unsent].filter((field) => !sent.has(field))) {
    const body = JSON.stringify({ name: field.name, value: valueOf(field), typed: true, revision });
    if (body.length >= LAST_WORDS || root.classList.contains("gone")) return event.preventDefault();
    sent.set(field, valueOf(field));
    fetch(address("act"), { method: "POST", body, keepalive: true });
  }
  if (waiting.length > 1) event.preventDefault();
});

addEventListener("popstate", () => enqueue(refresh));
addEventListener("focus", () => enqueue(refresh)); // A hidden tab asks for news only seldom.
enqueue(refresh);
