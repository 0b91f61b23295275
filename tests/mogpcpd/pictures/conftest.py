import pytest

from experiments.screenshots.browser import open_browser
from mogpcpd import InputError


@pytest.fixture(scope="module")
def browser():
    try:
        opened = open_browser()
    except InputError as error:
        pytest.skip(str(error))
    with opened:
        yield opened
