"""The Worksheet page as a person uses it."""

import re

from playwright.sync_api import expect

from assessments.services.sheet.outline import MODELS, ROOT, Outline

CLIPBOARD_EVENT = """([type, text]) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  document.activeElement.dispatchEvent(new ClipboardEvent(type, { clipboardData, bubbles: true, cancelable: true }));
  return clipboardData.getData("text/plain");
}"""


class Sheet:
    def __init__(self, stage, person, query="", **options):
        self.page = page = stage.open(person, **options)
        page.goto(stage.cast.url("worksheet") + query)
        self.unsaved, self.message = page.locator("#sheet-unsaved"), page.locator("#sheet-message")
        self.dialog = page.get_by_role("dialog")
        self.ready()

    def ready(self):
        self.page.wait_for_selector("#sheet[data-ready]")

    def cells(self, column):
        return self.page.locator(f'#sheet-body [data-column="{column}"]:not(.next)')

    def shows(self, column, texts):
        """The cells that hold something, from the top."""
        expect(self.cells(column).filter(has_text=re.compile(r"\S"))).to_have_text(texts)

    def click(self, column, place=0):
        self.cells(column).nth(place).click(position={"x": 6, "y": 6})
        return self

    def keys(self, *entries):
        """A text is typed; one in angle brackets is a key."""
        for entry in entries:
            if entry.startswith("<"):
                self.page.keyboard.press(entry[1:-1])
            else:
                self.page.keyboard.type(entry)
        return self

    def paste(self, text):
        self.page.evaluate(CLIPBOARD_EVENT, ["paste", text])
        return self

    def copy(self):
        return self.page.evaluate(CLIPBOARD_EVENT, ["copy", ""])

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        return self

    def saved(self):
        expect(self.page.locator("#sheet-saved")).to_have_text("✓ Saved")
        return self


def empty(cast):
    for key in Outline.of(cast.project).children[ROOT]:
        cast.facilitator.call("delete", f"{MODELS[key[0]]._meta.model_name}s/{key[1:]}/")
