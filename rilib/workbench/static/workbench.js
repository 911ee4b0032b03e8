// Conveniences only: every page works without them.
"use strict";

const isTyping = (element) => element.matches("textarea, select, input:not([type=checkbox], [type=radio])");

document.addEventListener("keydown", (event) => {
  if (isTyping(event.target)) {
    if (event.key === "Escape") event.target.blur();
    return;
  }
  if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const way = { ArrowLeft: "previous", ArrowRight: "next" }[event.key];
  if (way) document.querySelector(`a[data-key=${way}]`)?.click();
  const reason = event.key === "r" && document.querySelector("input[name=reason]");
  if (reason) {
    event.preventDefault();
    reason.focus();
  }
});

// The box at the head of a table ticks all of its rows.
for (const all of document.querySelectorAll("[data-ticks]")) {
  all.hidden = false;
  all.addEventListener("change", () => {
    for (const box of all.closest("table").querySelectorAll(`[name=${all.dataset.ticks}]`)) box.checked = all.checked;
  });
}

// An arrow beside a cell of a grid copies it to all the rows below.
for (const arrow of document.querySelectorAll("[data-down]")) {
  arrow.hidden = false;
  arrow.addEventListener("click", () => {
    const cell = arrow.previousElementSibling;
    const column = [...arrow.form.querySelectorAll(`[name^="${cell.name.split(":")[0]}:"]`)];
    for (const below of column.slice(column.indexOf(cell))) below.value = cell.value;
  });
}

// A form that has come back shows its answer, however long the form is.
addEventListener("load", () => {
  const form = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  const answer = form?.matches("form:not(.draft)") && form.querySelector(".trial, [role=alert]");
  if (answer) answer.scrollIntoView({ block: "nearest" });
});

// A preview follows each choice from a list. It keeps its place on the page, unless something new stops the import.
const draft = document.querySelector("form.draft");
if (draft) {
  const alerts = [...document.querySelectorAll("[role=alert]")];
  const before = JSON.parse(sessionStorage.getItem(location.pathname));
  sessionStorage.removeItem(location.pathname);
  if (before) {
    scrollTo(0, before.place);
    alerts.find((each) => !before.seen.includes(each.textContent))?.scrollIntoView({ block: "center" });
  }
  draft.addEventListener("submit", (event) => {
    if (event.submitter?.value !== "choose") return;
    const isAsked = !event.submitter.matches(".unseen") || document.activeElement.matches("input:not([type])");
    const seen = isAsked ? [] : alerts.map((each) => each.textContent);
    sessionStorage.setItem(location.pathname, JSON.stringify({ place: scrollY, seen }));
  });
  draft.addEventListener("change", (event) => {
    if (!event.target.matches("select, [type=checkbox], [type=file]")) return;
    draft.requestSubmit(draft.querySelector("[value=choose]"));
  });
}

// A release cannot be mended afterwards, so it waits for what has been typed above it to be saved.
const version = document.querySelector("#release [name=version]");
for (const [form, button] of [["#about", "Save"], ["#source", "Credit it"]]) {
  document.querySelector(form)?.addEventListener("input", () => {
    version?.setCustomValidity(`What you typed further up is not saved yet. Press “${button}” there first.`);
  });
}

// Files that are too large are refused before they are sent.
const limit = Number(document.querySelector("[data-limit]")?.dataset.limit);
for (const input of document.querySelectorAll("[type=file]")) {
  input.addEventListener("change", () => {
    const megabytes = [...input.files].reduce((sum, file) => sum + file.size / 1e6, 0);
    input.setCustomValidity(megabytes > limit ? `That is more than ${limit} MB. Send fewer files at a time.` : "");
  });
}

for (const time of document.querySelectorAll("time")) {
  time.textContent = new Date(time.dateTime).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
}
