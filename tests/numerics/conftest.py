import pytest

from steadystate import native


@pytest.fixture(params=["native", "scipy"])
def either_way(request, monkeypatch):
    """With the native sparse module, and without it."""
    if request.param == "scipy":
        monkeypatch.setenv(native.SWITCH, "1")
    elif not native.available("sparse"):
        pytest.skip("the native module is not built")
