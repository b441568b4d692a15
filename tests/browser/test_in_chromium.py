"""The page in Debian's `chromium` and `chromium-driver`. Screenshots go to out/browser/."""

import os
import shutil
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys

ROOT = Path(__file__).parents[2]
SHOTS = ROOT / "out/browser"
THREE = "-K 3 -q 1/3 --scheme coded"
TIAN_CHEN = f"--code {ROOT}/scenarios/published/tian_chen.txt"


class Page:
    def __init__(self, driver):
        self.driver = driver

    def find(self, selector):
        return self.driver.find_elements("css selector", selector)

    def text(self, selector="#stage"):
        return " ".join(" ".join(found.text for found in self.find(selector)).split())

    def texts(self, selector):
        return [found.text for found in self.find(selector)]

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def go(self, chapter):
        next(found for found in self.find("#chapters button") if found.text == chapter).click()

    def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)

    def shoot(self, name):
        SHOTS.mkdir(parents=True, exist_ok=True)
        size = "return [innerWidth, Math.ceil(document.body.getBoundingClientRect().height) + 12]"
        self.resize(*self.driver.execute_script(size))
        self.driver.save_screenshot(SHOTS / f"{name}.png")


@pytest.fixture(scope="module")
def driver():
    browser, server = map(shutil.which, ("chromium", "chromedriver"))
    assert browser and server, "install the packages chromium and chromium-driver"
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    options.add_argument("--headless")
    if os.geteuid() == 0:  # Chromium's sandbox does not start as root.
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(server)) as started:
        yield started


@pytest.fixture
def show(ccemu, driver):
    def opened(options, status=0, width=1000):
        ccemu(f"run {options} --draw page.html", status=status)
        page = Page(driver)
        page.resize(width, 800)
        driver.get(Path("page.html").absolute().as_uri())
        return page

    yield opened
    assert driver.get_log("browser") == []
    assert driver.execute_script("return performance.getEntriesByType('resource')") == []


def test_a_full_cache_is_no_failure(show):
    page = show("-K 2 -q 1")
    page.go("User 1")
    assert "has nothing to decode" in page.driver.find_element("id", "stage").text


def test_the_keyboard_steps_through_a_delivery(show):
    page, headings = show(THREE), []
    for _ in range(12):
        headings.append(page.text("h2"))
        page.press(Keys.RIGHT)
    assert headings[:3] == [
        "Placement",
        "Requests: A, B, C",
        "Message 1, from the server to users 1,2",
    ]
    assert headings[5:7] + headings[-1:] == ["user 1 decodes A{2}", "user 1 decodes A{3}", "Result"]
    assert page.text("#count") == "coded so far 1,008 bits unicast in all 2,016 bits"
    assert page.text("#users").count("bit for bit") == 3


def test_a_user_cancels_and_its_file_fills_up(show):
    page = show(THREE)
    page.go("User 1")
    received, cancelled, wanted = (int(bits, 2) for bits in page.texts("#stage .symbols"))
    assert received ^ cancelled == wanted
    assert page.texts("#users .cancelled") == ["B{1}"]
    assert page.texts("#stage .file .chip") == ["A{1}", "A{2}", "? A{3}"]
    assert "cancelled" in page.text() and "wanted" in page.text()
    page.shoot("decoding")


def test_a_request_changes_by_click_and_by_key(show):
    page = show(THREE)
    page.go("Requests")
    page.find("#request-1")[0].click()
    assert page.text("h2") == "Requests: A, C, C"
    page.press(Keys.ENTER)
    assert page.text("h2") == "Requests: A, A, C"
    page.go("Messages")
    assert page.texts("#stage .chip") == ["A{2}", "A{1}", "sent"]
    page.shoot("message")


def test_a_code_file_has_only_its_own_demands(show):
    page = show(TIAN_CHEN)
    page.go("Requests")
    (only,) = page.find("#users button")
    only.click()
    assert page.text("h2") == "Requests: A, A, B, B"
    page.go("User 1")
    page.press(Keys.RIGHT)
    assert "14 demands that code refuses" in page.text("footer")
    page.shoot("code")


def test_schemes_are_chosen_from_a_list(show):
    page = show("--pattern 3,1 -q 1/4 --scheme coded,leaders")
    page.go("Result")
    before = page.text("#count")
    page.find("#scheme")[0].send_keys(Keys.DOWN)
    page.go("Result")
    assert before.startswith("coded") and page.text("#count").startswith("leaders")


@pytest.mark.parametrize(("fault", "sign"), [("flip", "✗ A{2}"), ("drop", "? A{2}")])
def test_a_failure_is_shown_as_one(show, fault, sign):
    page = show(f"{THREE} --fault {fault}", status=1)
    page.go("Result")
    assert "FAILED: only 1 of 3" in page.text()
    assert f"--fault {fault}" in page.text("header")
    assert sign in page.texts("#users .file .chip")
    page.go("User 1")
    page.shoot(fault)


def test_names_stay_text(show):
    names = ["<img src=x onerror=alert(1)>", "<!--<script>", "$js & $data"]
    Path("library").mkdir()
    for name in names:
        Path("library", name).write_text(name)
    page = show("--library library -K 2 -q 1/2")
    assert all(name in page.text() for name in names)
    assert page.find("img") == []


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("three", THREE),
        ("code", TIAN_CHEN),
        ("large", "-K 9 -q 1/3 --scheme coded"),
        ("random", "--demand 1,-,1,2 -q 0.3 --placement decentralized --scheme greedy -F 40"),
        ("shared", "--access ring:4,2 -q 1/4 -N 2"),
        ("antennas", "-K 3 -q 1/3 --antennas 2 --scheme zf"),
        ("full", "-K 2 -q 1"),
    ],
)
def test_every_step_fits_a_phone(show, name, options):
    page = show(options, width=360)
    widest = """let most = 0;
        for (let n = 0; n < steps.length; n++) {
          show(n);
          if (/undefined|null|NaN|object/.test(document.body.innerText)) return Infinity;
          most = Math.max(most, document.documentElement.scrollWidth);
        }
        return most"""
    assert page.driver.execute_script(widest) <= 360
    page.go("User 1")
    page.shoot(f"phone-{name}")


def test_a_reload_and_the_browsers_back_keep_the_place(show):
    page = show("--demand 2,2,1 -N 2 -q 1/3 --scheme coded,leaders")
    assert page.text("#title").endswith("Demand: B, B, A.")
    page.find("#scheme")[0].send_keys(Keys.DOWN)
    page.press(Keys.PAGE_DOWN)
    page.find("#request-0")[0].click()
    page.press(Keys.RIGHT, Keys.RIGHT, Keys.PAGE_UP)
    controls = "return [$('scheme').value, $('slider').value]"
    before = page.text("main"), page.driver.execute_script(controls)
    assert before[1] == ["leaders", "2"]
    page.driver.refresh()
    assert (page.text("main"), page.driver.execute_script(controls)) == before
    page.driver.get("about:blank")
    page.driver.back()
    assert (page.text("main"), page.driver.execute_script(controls)) == before


def test_what_is_cut_short_is_marked_where_it_is_cut(show):
    page = show("--demand 12,1,2,3,4,5,6,7,8 -N 12 -q 1/3 --scheme coded")
    assert "L is file 12" in page.text()
    assert "… and more" in page.text("#users")
    page.go("Messages")
    assert "Only the first 40 of 126 messages" in page.text()
    assert "These are the first 8 of" in page.text()


def test_a_coded_cache_is_solved_with_and_the_field_is_beside_the_sum(show):
    page = show(TIAN_CHEN)
    page.resize(1280, 720)
    page.go("User 1")
    page.press(Keys.RIGHT)
    assert "GF(5)" in page.text() and "solves with" in page.text()
    assert "cancelled" not in page.text()
    assert page.driver.execute_script("return scrollY") == 0
    assert min(one.size["height"] for one in page.find("button, input")) >= 44
    assert max(one.size["height"] for one in page.find("#stage td .chip")) < 30
    page.shoot("projector")
