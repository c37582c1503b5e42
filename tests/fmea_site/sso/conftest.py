from contextlib import closing

import pytest

from tests.fmea_site.sso.provider import Provider


@pytest.fixture
def provider(settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with closing(Provider()) as provider:
        settings.SINGLE_SIGN_ON = provider.setting
        yield provider
