"""Opens a report in headless Chromium, uses it, and prints what it saw as JSON.

    browser.py PAGE [PICTURE_PREFIX]
"""
import base64
import json
import sys
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By


def start():
    options = webdriver.ChromeOptions()
    for argument in ("--headless=new", "--no-sandbox", "--disable-dev-shm-usage",
                     "--disable-background-networking", "--hide-scrollbars"):
        options.add_argument(argument)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)


def load(browser, page, width, height):
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
        "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})
    browser.get(page.resolve().as_uri())


def zoom_and_read(browser):
    plot = browser.find_element(By.CSS_SELECTOR, ".plot")
    span = "return arguments[0].graph.xAxisRange()"
    before = browser.execute_script(span, plot)
    ActionChains(browser).move_to_element(plot).click_and_hold().move_by_offset(30, 0) \
        .move_by_offset(30, 0).release().perform()
    ActionChains(browser).move_to_element_with_offset(plot, 10, 5).perform()
    return {"before": before, "after": browser.execute_script(span, plot),
            "reading": plot.find_element(By.XPATH, "../p[@class='readout']").text}


def use(browser, page, pictures):
    def photograph(name):
        if pictures:
            browser.save_screenshot(f"{pictures}-{name}.png")

    load(browser, page, 1366, 900)
    photograph("desktop")
    if pictures:
        Path(f"{pictures}.pdf").write_bytes(base64.b64decode(browser.print_page()))
        load(browser, page, 1366, 900)
    seen = {"answers_end": browser.execute_script(
        "return document.querySelector('main').getBoundingClientRect().bottom"),
        **zoom_and_read(browser)}
    browser.execute_async_script("document.querySelectorAll('details').forEach(d => d.open = true);"
                                 "setTimeout(arguments[0], 300)")
    seen["undrawn"] = browser.execute_script(
        "return [...document.querySelectorAll('.plot')].filter(plot => !plot.graph).length")
    seen["text"] = browser.find_element(By.TAG_NAME, "body").text

    load(browser, page, 390, 2400)
    photograph("phone")
    seen["phone_width"] = browser.execute_script("return document.documentElement.scrollWidth")
    seen["fetched"] = browser.execute_script("return performance.getEntriesByType('resource')")
    seen["console"] = [entry["message"] for entry in browser.get_log("browser")]

    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    load(browser, page, 1366, 900)
    seen["text_without_script"] = browser.find_element(By.TAG_NAME, "body").text
    return seen


if __name__ == "__main__":
    with start() as chromium:
        print(json.dumps(use(chromium, Path(sys.argv[1]), "".join(sys.argv[2:]))))
