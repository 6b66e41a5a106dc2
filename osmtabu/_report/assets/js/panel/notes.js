// Where the figures come from.

function showNotes({ account, changes, payload, summary }) {
  fill(byId("demand-note"), demandWords(summary));
  const moved = growth(account.residential_today_m, account.residential_plan_m);
  byId("residential-note").hidden = !changes.length || !account.residential_today_m;
  fill(byId("residential-note"),
    "Driving on residential streets ", strong(moved ? `${moved > 0 ? "rises" : "falls"} by ${percent(moved)}` : "does not change"), ".");
  fill(byId("provenance"),
    payload.data_date && `The map data dates from ${payload.data_date.slice(0, 10)}. `,
    `Made with ${["osmtabu", summary.versions?.osmtabu].filter(Boolean).join(" ")}.`);
}

function demandWords(summary) {
  return "The trips are estimated.";
}
