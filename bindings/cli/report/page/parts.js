// The data, and the pieces that every section is made of. Strings become text nodes only, never markup.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const varying = (data.params ?? []).flatMap((param, index) => (param.varies ? [index] : []));
// A study of sensitivity has no one scenario to show, and nor has a search that found none.
const hasResults = !data.answer || data.answer.hasChoice;

// element("p.note", "text", child, [more]); false and null are left out.
function element(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  for (const child of children.flat(Infinity)) if (child || child === 0) made.append(child);
  return made;
}

const note = (...sentences) => element("p.note", sentences.filter(Boolean).join(" "));
const heading = (tag, title, control) => element("div.heading", element(tag, title), control);

const tableRow = (tag, cells) =>
  element("tr", cells.map((content) => (content instanceof HTMLTableCellElement ? content : element(tag, content))));

function table(selector, headings, rows) {
  const body = element("tbody", rows.map((cells) => tableRow("td", cells)));
  return element(selector, element("table", element("thead", tableRow("th", headings)), body));
}

// Of [colour, name] pairs.
const key = (entries) => entries.length > 0 && element("p.key", entries.map(([colour, name]) =>
  element("span", Object.assign(element("i"), { style: `background: ${colour}` }), name)));

// Calls `choose` with the index of the chosen text whenever it changes.
function chooser(label, texts, first, choose) {
  const select = element("select", texts.map((text) => element("option", text)));
  select.selectedIndex = first;
  select.addEventListener("change", () => choose(select.selectedIndex));
  return element("label", label, " ", select);
}

function brief(value, digits = 4) {
  if (value === null) return "–";
  if (value !== 0 && !(Math.abs(value) >= 1e-4 && Math.abs(value) < 1e15)) {
    return Number(value.toPrecision(digits)).toExponential();
  }
  const whole = Math.abs(value) >= 10 ** digits;
  return value.toLocaleString("en-US", whole ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits });
}

const exact = (value) => brief(value, 12);
const valueText = ({ isShare, unit }, value, digits = 4) =>
  (isShare ? `${brief(100 * value, digits)}%` : brief(value, digits) + unit);
const counted = (count, noun) => `${exact(count)} ${noun}${count === 1 ? "" : "s"}`;
const sampleSize = (scenario) => (scenario.replications && scenario.batches) || scenario.replications;
const unit = data.scenarios?.[0].batches ? "batch" : "replication";

const assignment = (scenario, index) => `${data.params[index].name} = ${scenario.params[index].text}`;
const labelOf = (scenario, indexes = varying) => (indexes === varying && scenario.name) ||
  indexes.map((index) => assignment(scenario, index)).join(", ") || `scenario ${scenario.number}`;

const intervalText = ({ meanText, halfWidth, halfWidthText }) => [
  meanText ?? "–",
  halfWidthText !== null && halfWidth !== 0 && element("small", ` ± ${halfWidthText}`),
];

const plainInterval = (found) => element("p", intervalText(found)).textContent;

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}
