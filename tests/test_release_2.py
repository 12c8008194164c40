"""Programs written against release 2 keep working, and its files keep opening."""

from tests.conftest import ROOT
from tests.releases import PinnedRelease


class TestRelease2(PinnedRelease):
    folder = ROOT / "tests" / "release_2"
    checksum = "e4f7a18fdd660629fcb6dfafbd0a9458cbcf04656a6c266425fe2f4e20ab5f38"
