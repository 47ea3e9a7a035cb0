// The page: the answer, the warnings, what was run, the sections, and how to repeat it.

const MOST_WARNINGS = 50, MOST_LABELS = 3;

// One value, or the range of those that differ between scenarios.
function spread(field) {
  const values = data.scenarios.map((scenario) => scenario[field]).filter((value) => value !== null);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  return least === most ? exact(least) : `${exact(least)} to ${exact(most)}`;
}

function settings() {
  const [first] = data.scenarios;
  const facts = [
    data.scenarioCount > 1 && ["Scenarios", exact(data.scenarioCount)],
    !hasResults ? null : first.batches ? ["Batches of one run", spread("batches")]
      : data.alone ? ["Replication", data.replication]
        : [data.scenarioCount > 1 ? "Replications each" : "Replications", spread("replications")],
    data.duration !== null && ["Duration", `${exact(data.duration)} ${data.timeUnit}`.trim()],
    data.scenarios.some((scenario) => scenario.warmup > 0) && ["Warm-up", `${spread("warmup")} ${data.timeUnit}`.trim()],
    ["Events", exact(data.events)],
    ["Seed", data.seed],
  ].filter(Boolean);
  return element("section.settings",
    element("dl.facts", facts.map(([name, value]) => element("div", element("dt", name), element("dd", value)))),
    element("p.params", data.params.map((param, index) => (!param.varies || data.answer?.hasChoice) && element("code", assignment(first, index)))));
}

function warningItem([text, warnings]) {
  if (warnings.length >= data.scenarioCount) return element("li", text);
  const labels = warnings.slice(0, MOST_LABELS).map(({ scenario: number }) => {
    const scenario = data.scenarios.find((listed) => listed.number === number);
    return scenario ? labelOf(scenario) : `scenario ${number}`;
  });
  const more = warnings.length > MOST_LABELS ? ` and ${exact(warnings.length - MOST_LABELS)} more` : "";
  return element("li", element("b", `${labels.join("; ")}${more}: `), text);
}

const partialNotice = () => data.partial && element("section.warnings.partial", element("h2", "Partial results"),
  "The run did not finish. These are the results of the replications that did.");

function notices() {
  const groups = [...groupBy(data.warnings, (warning) => warning.text)];
  const left = groups.length - MOST_WARNINGS;
  return [
    data.scenarios.length < data.scenarioCount && element("section.warnings",
      `This report holds ${exact(data.scenarios.length)} of the ${exact(data.scenarioCount)} scenarios. `,
      "For all of them, use --format csv."),
    groups.length > 0 && element("section.warnings", element("h2", groups.length > 1 ? "Warnings" : "Warning"),
      element("ul", groups.slice(0, MOST_WARNINGS).map(warningItem),
        left > 0 && element("li", `${counted(left, "more warning")}; --format json lists them all.`))),
  ];
}

function provenance() {
  const files = data.inputs.map(({ path, hash }) => [path, element("td.left", element("code", hash))]);
  return element("section", heading("h2", "To repeat it"), element("pre", data.command),
    note(`Seed ${data.seed}, desrun ${data.version}.`, "The same command, files and release give the same numbers."),
    files.length > 0 && table("div.sheet.named", ["file", element("th.left", "SHA-256")], files));
}

// What is folded away would be lost on paper.
function unfoldForPrint() {
  let folded = [];
  addEventListener("beforeprint", () => {
    folded = [...document.querySelectorAll("details:not([open])")];
    for (const details of folded) details.open = true;
    for (const chart of Object.values(Chart.instances)) chart.resize();
  });
  addEventListener("afterprint", () => folded.forEach((details) => { details.open = false; }));
}

const page = document.querySelector("main");
const isSweep = data.scenarioCount > 1 && data.names.length > 0;
document.title = `${data.model}: simulation report`;
fill(page, element("header", element("h1", data.model), data.description && element("p.description", data.description)),
  partialNotice(), opening(), notices(), settings());
if (data.answer) showGrounds(page);
if (isSweep) showSweep(page);
if (hasResults) showScenarios(page, () => isSweep && showSweepTables(page));
page.append(provenance());
offerMeanings();
unfoldForPrint();
