// The editor and the tabs. A tab is filled when it is shown, for the query in the editor.

import { showAnswers } from "./answers.js";
import { ask, choose } from "./ask.js";
import { counted, failure, faint, html, put, scrolling, warnings } from "./elements.js";
import { showOntology } from "./ontology.js";

const byId = (id) => document.getElementById(id);
const [editor, stated, status, stop] = ["query", "stated", "status", "stop"].map(byId);
const tabs = [...document.querySelectorAll("[role=tab]")];
const panelOf = (tab) => byId(tab.getAttribute("aria-controls"));
const MEANINGS = {
  datalog: "Nonrecursive Datalog, which clingo reads",
  sql: "SQL for DuckDB, over the tables that owl2tgd load writes",
  sparql: "A standard query that gives these answers on a store with no reasoner",
};

let current = tabs[0];
let running = null;
let entailed = "certain";
/** For each panel, the query that it shows and the controller of all that it has asked for. */
const shown = new Map();

function showRewriting(found, name) {
  return [
    faint(`${MEANINGS[name]}. ${counted(found.rules, "rule")}, by the ${found.method} method.`),
    scrolling("The rewriting", "code", html("pre", {}, found.text)),
  ];
}

function setRunning(controller, message) {
  if (!controller && document.activeElement === stop) byId("run").focus();
  running = controller;
  stop.hidden = !controller;
  status.textContent = message;
}

async function fill(panel) {
  const query = editor.value;
  const controller = new AbortController();
  const { signal } = controller;
  running?.abort();
  shown.get(panel)?.controller.abort();
  shown.set(panel, { query, controller });
  put(panel, faint("Running…"));
  setRunning(controller, "Running…");
  const started = performance.now();
  let outcome = "Failed";
  try {
    const found = await ask(panel.id, query, {}, signal);
    const content = panel.id === "answers" ? showAnswers(found, query, signal) : showRewriting(found, panel.id);
    put(panel, warnings(found.warnings), content);
    outcome = `Done in ${((performance.now() - started) / 1000).toFixed(2)} s`;
  } catch (error) {
    if (shown.get(panel)?.controller !== controller) return;
    if (signal.aborted) {
      outcome = "Stopped";
      shown.delete(panel);
    }
    put(panel, signal.aborted ? faint("Stopped.") : failure(error, query));
  }
  if (running === controller) setRunning(null, outcome);
}

function select(tab, again = false) {
  current = tab;
  for (const each of tabs) {
    each.setAttribute("aria-selected", each === tab);
    each.tabIndex = each === tab ? 0 : -1;
    panelOf(each).hidden = each !== tab;
  }
  const panel = panelOf(tab);
  if (panel.id !== "about" && (again || shown.get(panel)?.query !== editor.value)) fill(panel);
}

for (const [place, tab] of tabs.entries()) {
  tab.addEventListener("click", () => select(tab));
  tab.addEventListener("keydown", (event) => {
    const next = { ArrowLeft: place - 1, ArrowRight: (place + 1) % tabs.length, Home: 0, End: -1 }[event.key];
    if (next === undefined || event.altKey) return;
    event.preventDefault();
    tabs.at(next).focus();
    select(tabs.at(next));
  });
}

byId("editor").addEventListener("submit", (event) => {
  event.preventDefault();
  select(panelOf(current).id === "about" ? tabs[0] : current, true);
});

stated.addEventListener("change", () => {
  choose(stated.checked ? "stated" : entailed);
  const hasRun = shown.size > 0;
  for (const { controller } of shown.values()) controller.abort();
  shown.clear();
  if (hasRun) select(current);
});

stop.addEventListener("click", () => running?.abort());

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") running?.abort();
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    byId("editor").requestSubmit();
  }
});

try {
  const about = await ask("about");
  document.title = `${about.title} · owl2tgd`;
  byId("title").textContent = about.title;
  byId("limits").textContent = `owl2tgd ${about.version}. Limits: ${about.limits}.`;
  if (about.semantics === "stated") stated.checked = true;
  else entailed = about.semantics;
  choose(stated.checked ? "stated" : entailed);
  editor.value ||= about.example;
  put(byId("about"), showOntology(about));
} catch (error) {
  put(byId("about"), failure(error));
}
