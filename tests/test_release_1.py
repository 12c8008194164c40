"""Programs written against release 1 keep working, and its files keep opening."""

from tests.conftest import ROOT
from tests.releases import PinnedRelease


class TestRelease1(PinnedRelease):
    folder = ROOT / "tests" / "release_1"
    checksum = "6507bc2e286c30b8031c4aa72f815e8256455c52b51ff14935a939049e97408b"
