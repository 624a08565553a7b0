import pytest
from playwright.sync_api import expect

from tests.browser import CHROMIUM, chromium
from tests.service_process import TOKEN
from tests.small_service import small_service

PATIENCE_MS = 60_000


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium: apt-get install chromium")
def test_a_browser_signs_in_to_a_board_that_is_served_beyond_loopback(tmp_path):
    def sign_in(token):
        page.get_by_label("token").fill(token)
        page.get_by_role("button", name="Sign in").click()

    with small_service(tmp_path, listen="0.0.0.0:0") as service, chromium() as browser:
        service.wait_for_steps(1)
        page = browser.new_page()
        page.goto(f"{service.url}/login")
        sign_in("wrong")
        expect(page.get_by_role("alert")).to_have_text("That is not the token.", timeout=PATIENCE_MS)
        with page.expect_response("**/board/pulse*", timeout=PATIENCE_MS) as pulse:
            sign_in(TOKEN)
        assert (pulse.value.status, page.url) == (200, f"{service.url}/")
