import httpx

from tests.web.conftest import serving


def test_the_command_serves_a_release_and_a_preview(release, working):
    for arguments in ([release], ["--db", working]):
        with serving(*arguments) as server:
            for path in ("search?ri=1030&phase=DB-5", "rilib/candidate?name=limonene"):
                page = httpx.get(server.url + path, trust_env=False, timeout=60)
                assert page.status_code == 200 and "limonene" in page.text
