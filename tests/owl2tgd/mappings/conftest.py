import pytest

from tests.owl2tgd.mappings.databases import KINDS, Databases


@pytest.fixture(params=KINDS)
def databases(request, tmp_path):
    return Databases(request.param, request, tmp_path)


@pytest.fixture
def sqlite(request, tmp_path):
    return Databases("sqlite", request, tmp_path)
