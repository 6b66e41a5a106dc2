"""A headless Chromium with no network, for the page's tests, its benchmark and its screenshot."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, Playwright, sync_playwright

_COMMANDS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


class NoBrowserError(RuntimeError):
    """Chromium is not installed, or is not where it was looked for."""


@contextmanager
def offline_chromium() -> Iterator[Browser]:
    """Start a browser in which no host name resolves."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=_find(playwright), args=["--host-resolver-rules=MAP * ~NOTFOUND"]
        )
        try:
            yield browser
        finally:
            browser.close()


def open_report(page: Page, path: Path) -> None:
    """Open a ``map.html`` from disk, and wait until its map is drawn."""
    page.goto(path.resolve().as_uri())
    page.wait_for_selector("#report.ready")


def settle(page: Page) -> None:
    """Wait until the page has drawn whatever it was about to."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def _find(playwright: Playwright) -> str:
    named = os.environ.get("OSMTABU_CHROMIUM")
    for command in [named] if named else [*_COMMANDS, playwright.chromium.executable_path]:
        if path := shutil.which(command):
            return path
    raise NoBrowserError("Chromium was not found. Put it on PATH, or name it in OSMTABU_CHROMIUM.")
