// Why an instance has no schedule: each finding is a numbered card, and a place on the map.

function explanationMode() {
  const findings = data.findings.map((finding, number) => ({...finding, number}));
  const placesOf = ({edges, nodes: numbers}) =>
    [...edges, ...numbers.filter((node) => !edges.flat().includes(node)).map((node) => [node])];
  const shown = () => (mode.chosen === null ? findings : [findings[mode.chosen]]);

  const mode = {
    title: "Explanation",
    panel: byId("explanation"),
    count: findings.length,
    chosen: null,
    clock: false,

    key: () => [keyEntry("place of finding 1", (pen) => drawBadge(pen, "1", 14, 10))],

    choose(chosen) {
      this.chosen = chosen;
      pressCard(this.panel, chosen);
      if (chosen !== null) map.focus(placesOf(findings[chosen]).flat());
      map.redraw();
    },

    drawUnder(pen) {
      drawGlows(pen, shown().flatMap(placesOf));
    },

    drawOver(pen) {
      const owners = [...new Set(shown().flatMap((finding) => finding.tracks))];
      const flags = owners.flatMap((owner) => {
        const {name, calls} = data.tracks[owner];
        return calls.map(({node, text}, stop) =>
          ({node, owner, text: `${shorten(name)}: ${stop} ${text.window ?? ""}`.trim()}));
      });
      if (flags.length <= MOST_LISTED) drawFlags(pen, flags);
      drawBadges(pen, shown().flatMap((finding) =>
        placesOf(finding).map((place) => ({nodes: place, number: finding.number}))));
    },
  };
  const proven = data.status === "infeasible";
  fill(
    mode.panel,
    element("h2", {}, proven ? "Why there is no schedule" : "No explanation was found"),
    !findings.length && element("p", {}, data.reason),
    findings.map(({text, number}) => card(number, [text], mode)),
    findings.length > 0 &&
      element("p", {className: "quiet"}, "A flag on the map gives a route, the number of its stop there, and the window."),
  );
  return mode;
}
