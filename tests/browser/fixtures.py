"""Chromium against a live server. `stage.open(person)` gives that person's own browser."""

import os
import shutil

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from django.conf import settings
from playwright.sync_api import expect, sync_playwright

from tests.cast import Cast

WIDE = {"viewport": {"width": 1366, "height": 850}}
PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True, "is_mobile": True}
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# Chromium builds its address bar's pop-ups for each new window, which takes longer than loading our pages.
UNUSED_FEATURES = "WebUIOmniboxPopup,WebUIOmniboxAimPopup"
# Only the last --disable-features counts, so ours repeats what Playwright's own turns off.
PLAYWRIGHT_FEATURES = (
    "AimEnabled,AvoidCorsURLLoaderRestartOnRedirect,AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,"
    "HttpsFirstBalancedModeAutoEnable,HttpsUpgrades,LensOverlay,MediaRouter,NetworkTimeServiceQuerying,"
    "OptimizationHints,PaintHolding,PreconnectToSearch,SuppressFullscreenFromUnfocusedView,ThirdPartyStoragePartitioning"
)
# The headless shell is the same engine without the browser's own windows, and takes a quarter less processor time.
PROGRAMS = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
# No page here lives long enough to repay the optimising compilers.
BASELINE_COMPILER = "--js-flags=--max-opt=1"
AXE_FAULTS = """async runOnly => {
    const {violations} = await axe.run({runOnly, resultTypes: ["violations"]});
    return violations.flatMap(each => each.nodes.slice(0, 3).map(node => `${each.id}: ${node.html.slice(0, 160)}`));
}"""
STANDARDS = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]


def find_chromium():
    return next(filter(None, map(shutil.which, [os.environ.get("FMEA_TEST_CHROMIUM", ""), *PROGRAMS])), None)


@pytest.fixture(scope="module")
def chromium():
    if (program := find_chromium()) is None:
        pytest.skip("no Chromium on PATH or in FMEA_TEST_CHROMIUM")
    expect.set_options(timeout=20_000)
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
        arguments = [*QUIET, BASELINE_COMPILER, f"--disable-features={UNUSED_FEATURES},{PLAYWRIGHT_FEATURES}"]
        browser = playwright.chromium.launch(executable_path=program, args=arguments)
        yield browser
        browser.close()


class Stage:
    def __init__(self, chromium, base_url, cast):
        self.chromium, self.base_url, self.cast = chromium, base_url, cast
        self.contexts, self.faults = [], []

    def open(self, person=None, page_name=None, *arguments, phone=False, dark=False):
        context = self.chromium.new_context(
            base_url=self.base_url, color_scheme="dark" if dark else "light", **(PHONE if phone else WIDE)
        )
        self.contexts.append(context)
        if person:
            session = person.browser.cookies[settings.SESSION_COOKIE_NAME].value
            context.add_cookies([{"name": settings.SESSION_COOKIE_NAME, "value": session, "url": self.base_url}])
        page = context.new_page()
        page.on("dialog", lambda dialog: dialog.accept())
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and self.faults.append(line.text))
        if page_name:
            page.goto(self.cast.url(page_name, *arguments))
        return page

    @staticmethod
    def faults_of(page):
        """What axe finds, and whether the page is wider than its screen."""
        page.wait_for_load_state()  # a click returns when the next page starts to arrive
        if not page.evaluate("'axe' in window"):
            page.evaluate(AXE_SCRIPT)
        faults = [f"{page.url}: {fault}" for fault in page.evaluate(AXE_FAULTS, STANDARDS)]
        if page.evaluate("document.documentElement.scrollWidth") > page.viewport_size["width"]:
            faults.append(f"{page.url}: scrolls sideways")
        return faults

    def check(self, page):
        assert self.faults_of(page) == []


@pytest.fixture
def stage(chromium, live_server, lanes, queue):
    stage = Stage(chromium, live_server.url, Cast(queue))
    yield stage
    for context in stage.contexts:
        context.close()
    assert stage.faults == []
