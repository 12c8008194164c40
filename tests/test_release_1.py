"""Programs written against release 1 keep working, and its files keep opening."""

from typing import ClassVar

from tests.conftest import ROOT
from tests.releases import PinnedRelease


class TestRelease1(PinnedRelease):
    folder = ROOT / "tests" / "release_1"
    checksum = "6507bc2e286c30b8031c4aa72f815e8256455c52b51ff14935a939049e97408b"
    corrected: ClassVar = {
        # Some of this model's downtime has no known frequency, so its mean down time is unknown.
        "availability read/own_attributes.dot": {"mdt": None},
        # Release 1 left the dormant rate out.
        "check read/spellings.dot": {
            "blocks": {"spare": "rate = 0.000547945; 1 of 3, warm standby, switch 99%, dormant rate 0.02/y"}
        },
    }
