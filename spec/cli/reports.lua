-- Makes reports, and asks the browser about them.
local browser = require "spec.support.browser"
local json = require "dkjson"
local models = require "spec.cli.models"
local support = require "spec.support"

local reports = {}

local HELPERS = [[
const chartOf = (name, nth = 0) => Chart.getChart([...document.querySelectorAll("figure")]
  .filter((figure) => figure.querySelector("b")?.textContent === name)[nth].querySelector("canvas"));
const points = (chart, dataset) => chart.data.datasets[dataset].data;
const pixel = (chart, x, y) => [...chart.ctx.getImageData(chart.scales.x.getPixelForValue(x),
  chart.scales.y.getPixelForValue(y), 1, 1).data];
const choose = (select, index) => { select.selectedIndex = index; select.dispatchEvent(new Event("change")); };
const tryAll = () => { for (let i = 0; i < document.querySelectorAll("select").length; i++) {
  const select = document.querySelectorAll("select")[i];
  for (let j = Math.min(select.length, 4); j-- > 0;) choose(select, j); } };
const labelled = (chart, label) => chart.data.datasets.find((dataset) => dataset.label === label).data;
const all = (selector) => [...document.querySelectorAll(selector)];
const chooserOf = (label) => all("label").find((one) => one.firstChild.data === label).lastChild;
const type = (input, value) => { input.value = value; input.dispatchEvent(new Event("input")); };
const text = () => document.body.innerText;
]]

function reports.run(status, ...)
  local path = support.folder() .. "/r.html"
  local run = models.ends(support.desrun("--format", "json", "--report", path, ...), status)
  return support.read(path), json.decode(run.out)
end

function reports.data_of(html) return json.decode(html:match('id="data">(.-)</script>')) end
function reports.ask(html, body) return browser.ask(html, HELPERS .. body) end

return reports
