import os

from django.contrib.admin.tests import AdminSeleniumTestCase
from django.contrib.auth.models import User


class BrowserTestCase(AdminSeleniumTestCase):
    @classmethod
    def create_options(cls):
        options = type(cls).create_options(cls)
        if cls.browser == "chrome" and getattr(os, "geteuid", lambda: 1)() == 0:
            # Chromium's sandbox doesn't start as root, as in a container.
            options.add_argument("--no-sandbox")
            options.add_argument("--disable-dev-shm-usage")
        return options

    def setUp(self):
        User.objects.create_superuser("super", password="secret")
        self.selenium.set_window_size(1280, 1200)
        self.admin_login("super", "secret")
        self.window = self.selenium.current_window_handle

    def open(self, url):
        self.selenium.get(self.live_server_url + url)

    def find(self, selector):
        return self.selenium.find_element("css selector", selector)

    def fill(self, **values):
        for name, value in values.items():
            element = self.find(f"[name='{name}']")
            element.clear()
            element.send_keys(value)

    def follow(self, selector):
        with self.wait_page_loaded():
            self.find(selector).click()

    def save(self):
        self.follow("[name=_save]")
        self.wait_for(".messagelist .success")

    def open_popup(self, selector):
        self.find(selector).click()
        self.wait_for_and_switch_to_popup()
        self.wait_for("#content")

    def close_popup(self, selector):
        self.find(selector).click()
        self.wait_until(lambda driver: len(driver.window_handles) == 1)
        self.selenium.switch_to.window(self.window)
