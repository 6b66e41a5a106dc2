// The streets that may not change, and why.

/** Paul Tol's muted colours. No ten colours are safe for everyone, so a reason can be shown alone. */
const LOCK_COLOURS = ["#332288", "#cc6677", "#44aa99", "#ddaa33", "#88ccee", "#882255", "#117733", "#aa4499", "#999933", "#555555"];

function lockedView(study, store) {
  const locked = study.network.segments.filter((segment) => segment.locked);
  const reasons = Array.from(groupBy(locked, (segment) => segment.locked), ([words, segments]) => (
    { words, segments, length_m: lengthOf(segments) }
  ))
    .sort((a, b) => b.length_m - a.length_m)
    .map((reason, i) => ({ ...reason, colour: LOCK_COLOURS[Math.min(i, LOCK_COLOURS.length - 1)] }));

  function reasonButton(reason) {
    const alone = store.state.reason === reason;
    const click = () => store.set({ reason: alone ? null : reason });
    return html("button", { type: "button", class: "entry", "aria-pressed": alone, click },
      entryParts({ colour: reason.colour, width: 4, arrow: false }, capitalised(reason.words), distance(reason.length_m)));
  }

  return {
    label: "Locked streets",

    paint({ painter }) {
      for (const { segments, colour } of store.state.reason ? [store.state.reason] : reasons) {
        paintStreets(painter, painter.inView(segments), colour, 0.6);
      }
    },

    key: () => ({
      title: "Locked streets, and why",
      body: reasons.length
        ? [entries(reasons.map(reasonButton)), hint("Choose a reason to see it alone.")]
        : aside("No street is locked."),
    }),
  };
}
