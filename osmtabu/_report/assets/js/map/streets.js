// The base map: the study area, and every street in grey, weighted by its class.

/** By tier. A street is as wide as `metres` on the ground, but never thinner than `pixels`. */
const STREET_STYLES = [
  { colour: "#a9a59a", metres: 13, pixels: 2 },
  { colour: "#b0aca2", metres: 12, pixels: 1.9 },
  { colour: "#b8b4aa", metres: 11, pixels: 1.6 },
  { colour: "#c3bfb5", metres: 9, pixels: 1.2 },
  { colour: "#d0cdc4", metres: 6.5, pixels: 0.9 },
];
const ONE_WAY_COLOUR = "#555b66";

function streetWidth(painter, tier) {
  const { metres, pixels } = STREET_STYLES[tier];
  const thinning = painter.metresPerPixel > 25 ? 0.7 : 1;
  return Math.min(Math.max(metres / painter.metresPerPixel, pixels * thinning), metres * 1.3);
}

/** The width of a line that must stand out from the streets: `pixels` over a whole town, more close up. */
function boldWidth(painter, pixels) {
  return pixels * Math.min(Math.max((12 / painter.metresPerPixel) ** 0.3, 0.7), 2.2);
}

function paintGround(painter, network, overTiles) {
  if (!overTiles) {
    const { left, top, right, bottom } = painter.box;
    const everywhere = new Line([{ x: left, y: top }, { x: right, y: top }, { x: right, y: bottom }, { x: left, y: bottom }]);
    painter.fill(network.outline.length ? network.outline : [everywhere], PAPER);
  }
  painter.stroke(network.outline, "#d9d5ca", 1);
}

/** Stroke segments at the widths of their classes, the larger roads on top. */
function paintStreets(painter, segments, colour, extraWidth = 0) {
  const byTier = groupBy(segments, ({ tier }) => tier);
  for (let tier = LOCAL_TIER; tier >= 0; tier--) {
    const width = streetWidth(painter, tier) + extraWidth;
    painter.stroke(linesOf(byTier.get(tier) ?? []), colour ?? STREET_STYLES[tier].colour, width);
  }
}

/** Small arrows on those one-way segments that are long enough on screen to hold one. */
function paintOneWayArrows(painter, segments, built, shortestPx = 26) {
  const style = { colour: ONE_WAY_COLOUR, size: boldWidth(painter, 5.5), spacing: 130 };
  for (const segment of segments) {
    const state = stateOf(segment, built);
    if (state !== "two_way" && segment.length_m >= shortestPx * painter.metresPerPixel) {
      painter.arrows(lineAlong(segment, state), style);
    }
  }
}
