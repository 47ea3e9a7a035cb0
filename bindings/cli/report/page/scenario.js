// One scenario at a time: its pictures, and its full table.

function showPictures(place, scenario) {
  const { survey } = scenario;
  fill(place, byPeriod(scenario.periods), survey && [diagramSection(survey, place.clientWidth - 30), serversSection(survey)]);
  showPlots(place, scenario);
}

// `between` adds the sections that stand between the pictures and the table.
function showScenarios(page, between) {
  const { scenarios } = data, pictures = element("div"), results = element("section"), many = data.scenarioCount > 1;
  const show = (at) => {
    showPictures(pictures, scenarios[at]);
    fill(results, element("h2", many ? `All results of ${labelOf(scenarios[at])}` : "All results"), resultsTable(scenarios[at]));
  };
  const plotted = scenarios.filter((scenario) => scenario.plots).length;
  const some = plotted > 0 && plotted < data.scenarioCount;
  const labels = scenarios.map((scenario) => labelOf(scenario) + (some && scenario.plots ? " (with plots)" : ""));
  if (many) {
    page.append(element("section.chosen", heading("h2", "One scenario", chooser("Scenario", labels, 0, show)),
      some && note(`${plotted} of the ${exact(data.scenarioCount)} scenarios have plots over time.`)));
  }
  page.append(pictures);
  between();
  page.append(results);
  show(0);
}
