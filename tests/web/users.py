"""Someone at the app, who finds each control by its label, with a mouse or a keyboard."""

import zipfile

from axe_playwright_python.sync_playwright import Axe

from tests.web.running import eventually

PATIENCE = 300_000  # milliseconds: the first result waits for the compiler
_MOST_TABS = 300
# What follows a report's brief is slow to check, and is checked in tests/reporting.
_WITHOUT_DETAILS = {"exclude": ["main .brief ~ *"]}


class MouseUser:
    def __init__(self, page, app):
        self.page, self.app = page, app

    def start(self):
        self.page.goto(self.app.address)
        self.wait()

    def wait(self):
        """Until the page is at rest. Playwright's own waits back off by up to a second."""
        at_rest = self.page.locator("#page:not([inert], [aria-busy], :has([data-pending]))")
        eventually(at_rest.count, PATIENCE / 1000)

    def control(self, label):
        return self.page.get_by_label(label, exact=True).locator("visible=true").first

    def text(self, selector="main"):
        return self.page.locator(selector).inner_text()

    def counts(self):
        """The first table of counts, with its headings."""
        rows = self.page.locator("#counts table").first.locator("tr").all()
        return [row.locator("th, td").all_inner_texts() for row in rows]

    def open_files(self, *paths):
        with self.page.expect_navigation(timeout=PATIENCE):
            with self.page.expect_file_chooser() as chooser:
                self._pick_files()
            chooser.value.set_files(paths)
        self.wait()

    def press(self, name):
        self._activate(self.page.get_by_role("button", name=name, exact=True).first)
        self.wait()

    def go(self, name, role="link"):
        with self.page.expect_navigation(timeout=PATIENCE):
            self._activate(self.page.get_by_role(role, name=name).first)
        self.wait()

    def unfold(self, summary):
        self._activate(self.page.locator("summary", has_text=summary).first)

    def choose(self, label, option):
        self._select(self.control(label), option)
        self.wait()

    def choose_column(self, label, heading):
        option = self.control(label).locator(f"option[value='{heading}']")
        self.choose(label, option.text_content())

    def fill(self, label, text):
        self._type(self.control(label), text)
        self.wait()

    def tick(self, box):
        self._activate(self.control(box) if isinstance(box, str) else box, "Space")
        self.wait()

    def confirm_guesses(self):
        while (unticked := self.page.locator("#to-settle input:not(:checked)")).count():
            self.tick(unticked.first)

    def download_all(self, folder):
        with self.page.expect_download() as download:
            self._activate(self.page.get_by_role("link", name="Download all"))
        with zipfile.ZipFile(download.value.path()) as archive:
            archive.extractall(folder)
            return archive.namelist()

    def check_page(self):
        """Nothing serious from axe, and nothing that makes the page scroll sideways."""
        found = Axe().run(self.page, _WITHOUT_DETAILS).response["violations"]
        serious = [one for one in found if one["impact"] in ("serious", "critical")]
        assert [(one["id"], one["nodes"][0]["html"]) for one in serious] == []
        width = self.page.evaluate("document.documentElement.scrollWidth")
        assert width <= self.page.viewport_size["width"]

    def _pick_files(self):
        self.page.get_by_text("Drop a file here").click()

    def _activate(self, element, key="Enter"):
        element.click()

    def _select(self, select, option):
        select.select_option(label=option)

    def _type(self, field, text):
        field.fill(text)
        field.blur()


class KeyboardUser(MouseUser):
    """Presses keys and nothing else, so a control that loses the focus fails the test."""

    def _reach(self, element):
        """Press Tab until it has the focus, which must then be plain to see."""
        place = "e => e === document.activeElement ? 0 : e.compareDocumentPosition(document.activeElement)"  # noqa: E501
        for _ in range(_MOST_TABS):
            if not (position := element.evaluate(place)):
                outlined = "e => [e, e.parentNode].map(x => getComputedStyle(x).outlineStyle)"
                assert "solid" in element.evaluate(outlined)
                return
            self.page.keyboard.press("Shift+Tab" if position == 4 else "Tab")
        raise AssertionError(f"Tab never reaches {element}")

    def _pick_files(self):
        self._activate(self.page.locator("#file"), "Space")

    def _activate(self, element, key="Enter"):
        self._reach(element)
        self.page.keyboard.press(key)

    def _select(self, select, option):
        self._reach(select)
        labels = [text.strip() for text in select.locator("option").all_text_contents()]
        steps = labels.index(option) - select.evaluate("e => e.selectedIndex")
        for _ in range(abs(steps)):
            self.page.keyboard.press("ArrowDown" if steps > 0 else "ArrowUp")

    def _type(self, field, text):
        self._reach(field)
        self.page.keyboard.press("ControlOrMeta+A")
        self.page.keyboard.type(text)
        self.page.keyboard.press("Tab")

    def check_page(self):
        """The same pages are checked with the mouse."""
