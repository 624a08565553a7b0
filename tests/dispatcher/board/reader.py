"""Somebody who reads the page in Chromium, far from the site's time zone."""

from urllib.parse import urlsplit

from playwright.sync_api import expect

expect.set_options(timeout=60_000)

DESKTOP, PHONE = {"width": 1400, "height": 900}, {"width": 360, "height": 740}


class Reader:
    """`faults` gathers every console error, script error, dialog and request that leaves the page's origin."""

    def __init__(self, browser, url, viewport=DESKTOP):
        self.page = browser.new_page(viewport=viewport, timezone_id="Pacific/Auckland")
        self.page.set_default_timeout(60_000)
        self.url, self.faults = url, []
        self.page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("dialog", lambda dialog: (self.faults.append(f"dialog {dialog.message}"), dialog.dismiss()))
        self.page.on("request", self._check_origin)
        self.page.goto(url)

    def _check_origin(self, request):
        is_ours = request.url == self.url if self.url.startswith("file:") else _origin(request.url) == _origin(self.url)
        if not is_ours and not request.url.startswith("data:"):
            self.faults.append(f"request to {request.url}")

    def open(self, tab):
        link = self.page.get_by_role("navigation").get_by_role("link", name=tab)
        link.click()
        expect(link).to_have_attribute("aria-current", "page")
        return self.page.locator(".view")

    def figure(self, label):
        return self.page.locator(f'[data-figure="{label}"] strong')

    def lane(self, name):
        return self.page.locator(f'[data-lane="{name}"]')

    def tip_of(self, element):
        element.hover()
        return self.page.get_by_role("tooltip")

    def rows(self):
        return [row.locator("td").all_inner_texts() for row in self.page.locator(".view tbody tr").all()]

    def expect_refusals(self, *statuses):
        """Chromium logs each refused request as an error."""
        expected = [fault for fault in self.faults if any(f"{status}" in fault for status in statuses)]
        assert expected
        self.faults[:] = [fault for fault in self.faults if fault not in expected]


def _origin(url):
    return urlsplit(url)[:2]
