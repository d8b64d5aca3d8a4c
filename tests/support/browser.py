"""The system's Chromium, driven by playwright."""

import contextlib
import shutil

import pytest

# Without these, Chromium calls home at every start.
_FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
]


@contextlib.contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if path is None:
        pytest.skip("Chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_FLAGS)


@contextlib.contextmanager
def watched_page(browser, **options):
    """A page that must end with no error in its console. `page.fetched` has the address of every request."""
    with contextlib.closing(browser.new_context(**options)) as context:
        page, errors = context.new_page(), []
        page.fetched = []
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error.stack))
        page.on("request", lambda request: page.fetched.append(request.url))
        yield page
        assert errors == []
