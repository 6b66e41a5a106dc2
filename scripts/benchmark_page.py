"""Measure a map.html: its size, the time until it is usable, and its frames while it is dragged.

python scripts/benchmark_page.py results/map.html

Headless Chromium draws without a graphics card, so most readers' browsers are faster.
"""

import argparse
import statistics
from pathlib import Path

import numpy as np
from chromium import offline_chromium, open_report, settle
from playwright.sync_api import Browser, Page

WINDOW = {"width": 1400, "height": 900}
DRAGS = ((240, 0), (0, 180), (-240, 0), (0, -180))
STEPS_PER_DRAG = 30

RECORD_FRAMES = """() => {
  window.frameTimes = [];
  const record = (time) => {
    frameTimes.push(time);
    window.recorder = requestAnimationFrame(record);
  };
  requestAnimationFrame(record);
}"""

# Leaflet repaints inside fire(). Reading a pixel back makes the browser finish the drawing.
REPAINT_MS = """() => {
  const start = performance.now();
  report_map.fire("moveend");
  document.querySelector("#map canvas").getContext("2d").getImageData(0, 0, 1, 1);
  return performance.now() - start;
}"""


def seconds_to_usable(browser: Browser, path: Path) -> float:
    """Return the time from asking for the file to the first frame with the map and the list."""
    with browser.new_page(viewport=WINDOW, offline=True) as page:
        open_report(page, path)
        settle(page)
        return page.evaluate("performance.now()") / 1000


def frame_times_ms(page: Page) -> np.ndarray:
    """Drag the map round a rectangle with the mouse, and return the time between frames."""
    x, y = 0.6 * WINDOW["width"], 0.4 * WINDOW["height"]
    page.evaluate(RECORD_FRAMES)
    for east, south in DRAGS:
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + east, y + south, steps=STEPS_PER_DRAG)
        page.mouse.up()
    settle(page)
    return np.diff(page.evaluate("cancelAnimationFrame(recorder), frameTimes"))


def print_panning(browser: Browser, path: Path, zoom_in: int) -> None:
    """Print a row of the table, for a map that many zoom levels closer than it opens."""
    with browser.new_page(viewport=WINDOW, offline=True) as page:
        open_report(page, path)
        page.evaluate("(by) => void report_map.zoomIn(by, { animate: false })", zoom_in)
        settle(page)
        frames = frame_times_ms(page)
        repaint = statistics.median(page.evaluate(REPAINT_MS) for _ in range(5))
    figures = [*np.percentile(frames, [50, 95, 100]), repaint]
    print(f"| +{zoom_in} | " + " | ".join(f"{figure:.0f} ms" for figure in figures) + " |")


def main() -> None:
    """Print the figures for one page."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("page", type=Path, help="a map.html")
    path = parser.parse_args().page
    with offline_chromium() as browser:
        usable_s = statistics.median(seconds_to_usable(browser, path) for _ in range(3))
        print(f"{path.stat().st_size / 1e6:.2f} MB, usable after {usable_s:.2f} s (median of 3)\n")
        print("| Zoom | Median frame | 95th percentile | Longest | Repaint at rest |")
        print("|---|---|---|---|---|")
        for zoom_in in (0, 2, 4):
            print_panning(browser, path, zoom_in)


if __name__ == "__main__":
    main()
