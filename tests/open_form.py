"""A form as a browser holds it: read from the page once, and sent back whenever the test likes."""

from html.parser import HTMLParser


class OpenForm(HTMLParser):
    def __init__(self, response, client, holding):
        """The page's form that has a field named `holding`."""
        super().__init__()
        self.client, self.response, self.holding = client, response, holding
        self.forms, self._open = [], None
        self.feed(response.content.decode())
        self.action, self.values = next((action, values) for action, values in self.forms if holding in values)

    @classmethod
    def on(cls, person, holding, name, *arguments):
        return cls(person.page(name, *arguments), person.browser, holding)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if tag == "form":
            self.forms.append((attributes.get("action") or self.response.request["PATH_INFO"], {}))
        elif tag in ("input", "textarea", "select") and "name" in attributes:
            values = self.forms[-1][1].setdefault(attributes["name"], [])
            self._open = (tag, values)
            ticks = attributes.get("type") in ("checkbox", "radio")
            if tag == "input" and (not ticks or "checked" in attributes):
                values.append(attributes.get("value", "on" if ticks else ""))
        elif tag == "option" and self._open and ("selected" in attributes or not self._open[1]):
            self._open[1][:] = [attributes["value"]]

    def handle_data(self, data):
        if self._open and self._open[0] == "textarea":
            self._open[1].append(data.removeprefix("\n").replace("\n", "\r\n"))

    def handle_endtag(self, tag):
        if tag in ("textarea", "select"):
            self._open = None

    def send(self, **changes):
        return self.client.post(self.action, self.values | changes)

    def meet_conflict(self, *says, **changes):
        """Sends it, expects to be shown the other's change, and gives the form that comes back."""
        response = self.send(**changes)
        assert response.status_code == 409
        notice = response.content.decode().partition("Not saved yet")[2].partition("</dl>")[0]
        assert all(text in notice for text in says), notice
        return OpenForm(response, self.client, self.holding)
