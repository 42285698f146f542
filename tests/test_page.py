"""`--plot schedule.html`, in a real browser."""

import csv
import json
import random
import shutil

import pytest

from batchprop.cli import main
from tests.support.programs import need

MARKUP = [
    "</script><script>window.hacked=1</script>",
    "<img src=x onerror=window.hacked=1>",
    "<b>bold</b> &amp; <a href='http://localhost:9'>$x$</a>",
    "<!--<script>",
    "${title} %{x} \\u003c",
]


@pytest.fixture(scope="module")
def browser():
    need(shutil.which("chromium") and shutil.which("chromedriver"), "Chromium (Debian: chromium, chromium-driver)")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "no-sandbox", "disable-gpu", "disable-dev-shm-usage", "window-size=1500,950"):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield Page(driver)


class Page:
    def __init__(self, driver):
        self.driver, self.run = driver, driver.execute_script

    def wait_for(self, condition):
        from selenium.webdriver.support.ui import WebDriverWait

        WebDriverWait(self.driver, 60, 0.05).until(lambda _: self.run(f"return {condition}"))

    def open(self, folder, rows, *flags):
        with open(folder / "jobs.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
        page = folder / "plan.html"
        assert (
            main(["solve", str(folder / "jobs.csv"), "--time-limit", "1", "--plot", str(page), *map(str, flags)]) == 0
        )
        self.driver.get(page.as_uri())
        self.wait_for("document.body.dataset.drawn")

    def texts(self, selector):
        return self.run("return [...document.querySelectorAll(arguments[0])].map(it => it.textContent)", selector)

    def middle_of(self, selector, number=0):
        script = "const it = document.querySelectorAll(arguments[0])[arguments[1]].getBoundingClientRect();"
        return self.run(f"{script} return [it.x + it.width / 2 | 0, it.y + it.height / 2 | 0]", selector, number)

    def mouse(self, kind, place, **more):
        self.driver.execute_cdp_cmd("Input.dispatchMouseEvent", {"type": kind, "x": place[0], "y": place[1], **more})

    def details_at(self, place):
        self.mouse("mouseMoved", place)
        self.wait_for("!document.getElementById('details').hidden")
        return dict(zip(self.texts("#details th"), self.texts("#details td"), strict=True))

    def complaints(self):
        """Errors, and requests for anything but the page."""
        events = (json.loads(it["message"])["message"] for it in self.driver.get_log("performance"))
        urls = [it["params"]["request"]["url"] for it in events if it["method"] == "Network.requestWillBeSent"]
        errors = [it["message"] for it in self.driver.get_log("browser") if it["level"] == "SEVERE"]
        return errors + [url for url in urls if not url.startswith(("file:", "data:", "chrome"))]


def plant(orders):
    rng, rows = random.Random(0), [["Order", "Step", "Machine", "Recipe", "Run time (min)", "Ready", "Due"]]
    for order in range(orders):
        day, recipe = 2 + order * 20 // orders, f"recipe {rng.randrange(6)}"
        for step in range(5):
            machine, times = f"M{4 * step + rng.randrange(4)}", [f"2026-03-{day:02} 06:00", f"2026-03-{day + 1:02}"]
            rows.append([f"WO{order}", 10 * step + 10, machine, recipe, rng.randint(30, 180), *times])
    return rows


def test_five_thousand_steps(browser, tmp_path):
    browser.open(tmp_path, plant(1000))
    assert len(browser.texts(".bars .point")) >= 5000 and len(browser.texts(".ytick")) == 20
    before, labels = browser.run("return view()"), browser.texts(".textpoint")
    for _ in range(30):
        browser.mouse("mouseWheel", (700, 400), deltaX=0, deltaY=-300)
    browser.wait_for("document.querySelectorAll('.textpoint').length > 20")
    after = browser.run("return view()")
    assert not labels and after[1] - after[0] < (before[1] - before[0]) / 4

    browser.driver.find_element("id", "find").send_keys("WO517")
    browser.wait_for("document.querySelectorAll('.mark').length == 5 && /^WO517/.test(names[kept[0]])")
    browser.wait_for("[...document.querySelectorAll('.textpoint')].some(it => /^WO517/.test(it.textContent))")
    details = browser.details_at(browser.middle_of(".mark", 4))
    assert (details["name"], details["order"], details["due"]) == ("WO517/50", "WO517", "2026-03-13")
    assert browser.complaints() == []


def test_hovering_marks_the_steps_of_an_order(browser, tmp_path):
    browser.open(
        tmp_path, [["Order", "Step", "Machine", "Duration"], *(it.split() for it in ("A 1 x 3", "A 2 y 2", "B 1 z 4"))]
    )
    places = {name: browser.middle_of(".textpoint", i) for i, name in enumerate(browser.texts(".textpoint"))}
    assert (browser.details_at(places["A/2"])["start"], len(browser.texts(".mark"))) == ("3", 2)
    assert (browser.details_at(places["B/1"])["machine"], len(browser.texts(".mark"))) == ("z", 1)


def test_names_that_look_like_markup_stay_text(browser, tmp_path):
    machines = [name.replace("/", "").replace(";", "")[:30] for name in MARKUP]
    rows = [[name, machine, name, 1, name] for name, machine in zip(MARKUP, machines, strict=True)]
    browser.open(tmp_path, [["name", "machine", "family", "duration", "<i>Note</i> text"], *rows])
    assert sorted(browser.texts(".textpoint")) == sorted(MARKUP)
    assert browser.texts(".ytick") == machines and MARKUP[3] in browser.texts(".legendtext")
    for number, name in enumerate(browser.texts(".textpoint")):
        details = browser.details_at(browser.middle_of(".textpoint", number))
        assert (details["name"], details["<i>Note</i> text"]) == (name, name)
    assert (browser.run("return window.hacked"), browser.texts("img, b, i, .textpoint a"), browser.complaints()) == (
        None,
        [],
        [],
    )


def test_the_axis_is_the_wall_clock(browser, tmp_path):
    rows = [["name", "hours", "release"], *([name, 1, "2026-10-25 01:00"] for name in "ABCD")]
    browser.open(tmp_path, rows, "--timezone", "Europe/Berlin")
    starts = browser.run("return data.steps.map(step => onAxis(step[LEFT]).slice(11, 16))")
    assert (starts, browser.texts(".xtitle")) == (["01:00", "02:00", "02:30", "03:00"], ["Europe/Berlin"])


def test_a_page_needs_a_schedule(tmp_path, capsys):
    (tmp_path / "jobs.csv").write_text("name,duration,deadline\nA,2,1\n")
    statuses = [
        main([it, str(tmp_path / "jobs.csv"), "--plot", str(tmp_path / "a.html")]) for it in ("solve", "propagate")
    ]
    assert (statuses, (tmp_path / "a.html").exists()) == ([1, 2], False)
    assert "there is no schedule, so" in capsys.readouterr().err
