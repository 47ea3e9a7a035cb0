// What the page opens with: a decision or a ranking of inputs, and the headline results.

const MOST_HEADLINES = 12, MOST_GUESSED = 8, MOST_HEADLINE_ROWS = 12;
const INDEXED = /^(.*)\[(\d+)\]$/s;

// Those of the model's `show`, or of --show. Failing both, the model's own results and the chief of the engine's.
function findHeadlines() {
  const all = [...data.names.keys()], { measures } = data;
  const asked = data.chosen ? all
    : all.filter((index) => measures[index].headline).sort((a, b) => measures[a].headline - measures[b].headline);
  const objective = all.filter((index) => data.names[index] === data.answer?.subject.name);
  if (asked.length) return [...new Set([...objective, ...asked])].slice(0, MOST_HEADLINES);
  const major = all.filter((index) => !measures[index].isDetail && data.scenarios.some((s) => s.results[index]?.mean));
  const named = (pattern) => major.filter((index) => pattern.test(data.names[index]));
  const size = (index) => data.scenarios[0].results[index]?.mean ?? 0;
  const greatest = (pattern) => named(pattern).sort((a, b) => size(b) - size(a)).slice(0, 2);
  const guesses = [named(/^network\.residence$/), named(/\.(mean|\w+_within_.*|(loss|abandon)_probability)$/),
    greatest(/\.wait$/), greatest(/\.utilization$/)].flat();
  const custom = major.filter((index) => measures[index].isCustom);
  return [...new Set([...objective, ...custom, ...guesses])].slice(0, MOST_GUESSED);
}
const headlines = findHeadlines();

function card(index, found) {
  const { halfWidth, halfWidthText, bounds, observedText, theoryText, disagrees } = found;
  const aside = (text, kind = "") => element(`small${kind}`, text);
  return element("div.card", element("dt", termOf(index, titleOf(index))),
    element("dd", element("b", found.meanText ?? "–"), halfWidthText !== null && halfWidth > 0 && aside(bounds.join(" to ")),
      observedText && aside(`observed ${observedText}`),
      theoryText && aside(`theory ${theoryText}${disagrees ? ", which disagrees" : ""}`, disagrees ? ".alarm" : "")));
}

function cards(scenario) {
  const shown = headlines.filter((index) => scenario.results[index]);
  const hasIntervals = shown.some((index) => scenario.results[index].halfWidth > 0);
  return shown.length > 0 && [
    element("dl.cards", shown.map((index) => card(index, scenario.results[index]))),
    note(hasIntervals && `Each range holds the model's true mean with ${data.confidence}% confidence. Single runs vary more.`,
      sampleSize(scenario) < 2 && `One ${unit} gives no intervals.`),
  ];
}

function headlineTable() {
  const rows = data.scenarios.slice(0, MOST_HEADLINE_ROWS);
  return headlines.length > 0 && [
    table("div.sheet.whole.named", ["scenario", ...headlines.map((index) => element("th.wraps", termOf(index, titleOf(index))))],
      rows.map((s) => [labelOf(s), ...headlines.map((index) => (s.results[index] ? meanCell(s.results[index]) : "–"))])),
    note(`Means ± the half-width of their ${data.confidence}% confidence interval.`,
      rows.length < data.scenarioCount && `These are the first ${rows.length} scenarios; the full table comes last.`),
  ];
}

const REMARKS = { "": "met", binds: "met, and limits the choice", "binds, on the line": "on the line, within its tolerance" };

const targetSheet = (targets) => table("div.sheet.whole.named.targets", ["target", "result", "wanted", ""],
  targets.map(({ label, result, isFloor, boundText, remark }) => [
    label, result ? intervalText(result) : "–", `${isFloor ? "at least" : "at most"} ${boundText}`,
    !result ? "not measured" : element(remark === "missed" ? "td.left.alarm" : "td.left.good", REMARKS[remark] ?? remark)]));

// Of one target on many periods, or on the elements of a list, the one that comes nearest to missing it.
function tightest(targets) {
  const room = ({ result, bound, isFloor }) => (result ? (result.mean - bound) * (isFloor ? 1 : -1) : Infinity);
  const worst = targets.reduce((least, target) => (room(target) < room(least) ? target : least));
  if (targets.length === 1) return worst;
  const [, stem, number] = worst.name.match(INDEXED), { curves, labels } = data.scenarios[0].periods;
  const curve = curves.find(({ name }) => name === stem);
  return { ...worst, label: curve ? `${explain(stem, curve).title}, at ${labels[number - 1]}, the worst of ${counted(targets.length, "period")}`
    : `${worst.label}, the worst of ${exact(targets.length)}` };
}

function targetTable(targets) {
  const groups = [...groupBy(targets, (target) => {
    const stem = target.name.match(INDEXED)?.[1];
    return stem === undefined ? target : JSON.stringify([stem, target.isFloor, target.bound]);
  }).values()];
  return targets.length > 0 && [targetSheet(groups.map(tightest)),
    groups.length < targets.length && element("details", element("summary", `All ${exact(targets.length)} targets`), targetSheet(targets))];
}

function opening() {
  const { answer, scenarios: [first] } = data;
  return element("section.opening",
    answer && element(answer.status === "found" ? "div.answer" : "div.answer.doubtful",
      element("p.sentence", answer.sentence), element("p", answer.grounds)),
    answer && targetTable(answer.targets),
    hasResults && (data.scenarioCount > 1 ? headlineTable() : cards(first)));
}
