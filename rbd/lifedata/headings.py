"""Work out what a column's heading says. A role comes only from a whole heading; single words merely raise doubts.

A role is a column's job in the analysis, and is what the user names in --column ROLE=HEADING. A kind is what the
heading alone suggests. Most kinds are roles, but "Failed" may head statuses or counts, so the values must settle it.
"""

import re
from typing import NamedTuple

from ..formats.tables.headings import mark_units

ROLES = (
    *("time", "status", "count", "start", "end", "entry"),
    *("failures", "suspensions", "survivors", "at_risk", "installed", "removed"),
    *("id", "age", "time_between", "date", "exposure", "inspection", "inspected"),
    *("outage", "outage_time", "restored", "restored_time", "downtime"),
)

# In these patterns, U stands for a unit such as hours or cycles.
_LIFE = r"(?:times?|t|x|life|lives|lifetimes?|life time|age|ttf|duration|mileage|distance|odometer|U)"
_USE = r"(?:(?:operating|operation|running|run|service|failure|fail|survival|test|total|elapsed|exit|event|flight) )?"
_OUTCOME = r"(?:failures?|fail|f|event|removal|exit)(?: (?:or )?(?:s|suspension|censoring))?"
_NUMBER_OF = r"(?:(?:n|no|num|nr|number|count|qty|quantity|total)(?: of)? )"
_UNITS = r"(?:(?:units|items) )"
_FAILED = r"(?:failed|failure|fail|event|observed|dead|broken)"
_SUSPENDED = r"(?:(?:right )?(?:censored|censor|censoring|cens|suspended|suspension)|removed|withdrawn|lost)"
_DATED = r"(?:date (?:of )?)?(?:{})(?: (?:date|on|at|since))?"
# The first pattern that fits gives the heading's kind. A kind that is not a role is settled by the values, in
# chooser.py. The last alternative of "label" is empty, so that a blank heading has that kind.
_KINDS = {
    "label": r"(?:.* )?(?:id|no|nr|serial|sn|s n|tag|name|index|code|notes?|comments?|remarks?)"
    r"|id .+|unit|item|row|.+ number|",
    "time": rf"{_USE}{_LIFE}(?: (?:to|at|until|before|of) {_OUTCOME}| in service| on test| run| operated)?",
    "inspection": rf"inspection(?: {_LIFE})?|{_LIFE} (?:at|of) inspection|inspected(?: at)?|readout(?: {_LIFE})?",
    "interval": rf"(?:{_LIFE} )?(?:interval|range|class|bin|period)",
    "entry": rf"(?:entry|entered|left trunc\w+|trunc\w+)(?: {_LIFE})?"
    rf"|{_LIFE} (?:at|of|on) (?:entry|start)|(?:start|initial) age",
    "start": rf"(?:(?:interval|{_LIFE}) )?(?:start|from|lower|begin|low|left|l"
    r"|last inspect\w+|last (?:seen )?(?:ok|good))"
    rf"(?: (?:{_LIFE}|bound|limit|of interval))?",
    "end": rf"(?:(?:interval|state|{_LIFE}) )?(?:end|to|upper|until|high|stop|right|r|found failed)"
    rf"(?: (?:{_LIFE}|bound|limit|of interval))?",
    "status": r"(?:(?:failure|unit|event|end) )?(?:status|state|outcome|result|condition)(?: f (?:or )?s)?|f (?:or )?s"
    r"|(?:event|censoring|censor|observation) type|delta|failed (?:or )?(?:suspended|censored)",
    "failed": rf"(?:is |has )?{_FAILED}(?: (?:flag|indicator))?",
    "censored": rf"(?:is )?{_SUSPENDED}(?: (?:flag|indicator|status))?|c",
    "mode": r"(?:failure )?(?:mode|cause|reason|mechanism)(?: of failure)?|failure type",
    "failures": rf"{_NUMBER_OF}?{_UNITS}?(?:failures|events|deaths|failing)(?: (?:in|per) interval| observed)?"
    rf"|(?:{_NUMBER_OF}{_UNITS}?|{_UNITS}){_FAILED}|{_FAILED} (?:count|units|qty)|observed failures",
    "suspensions": rf"{_NUMBER_OF}?(?:suspensions|removals|withdrawals)|(?:{_NUMBER_OF}{_UNITS}?|{_UNITS}){_SUSPENDED}"
    rf"|{_SUSPENDED} (?:count|units|qty|{_LIFE})",
    "survivors": rf"{_NUMBER_OF}?{_UNITS}?(?:still )?"
    r"(?:survivors|surviving|survived|working|operating|remaining|alive)(?: units)?",
    "at_risk": rf"{_NUMBER_OF}?{_UNITS}?(?:at risk|risk set)|n risk",
    "count": r"counts?|qty|quantity|freq|frequency|n|number|units"
    r"|number (?:of (?:units|items)|in state)|no of units|unit count",
    "installed": _DATED.format(
        "install|installed|installation|commissioned|commissioning|in service|fitted|start|started"
    ),
    "removed": _DATED.format("removal|removed|replaced|replacement|returned|return|end|ended|failed|failure"),
}
_PATTERNS = {kind: re.compile(pattern) for kind, pattern in _KINDS.items()}
_TIME_WORDS = re.compile(r"\b(?:times?|time\d|tstop|life|lifetime|age|ttf|duration|mileage|distance|odometer|U)\b")
_NOT_A_LIFE = re.compile(
    r"\b(?:repair|down|downtime|outage|mttr|ttr|lead|wait\w*|delay|warranty|labou?r|cost|price|load|stress|force|"
    r"temp\w*|volt\w*|pressure|speed|weight|size|model|batch|lot|manufactur\w+|built|rated|design|per)\b"
)
_COUNT_WORDS = re.compile(r"\b(?:count|qty|quantity|freq|frequency|failures|how many)\b|^(?:number|no|num|n) ")
_ENTRY_WORDS = re.compile(r"\b(?:entry|entered|trunc\w+)\b")
# These name a condition of a test, or where a unit comes from, so their codes are no statuses and no counts.
_COVARIATE = re.compile(
    r"\b(?:site|location|plant|region|country|city|area|line|shift|operator|technician|vendor|supplier|manufacturer|"
    r"maker?|brand|customer|group|treatment|material|alloy|grade|version|revision|colou?r|sex|gender|position|side|"
    r"humidity|current|amp\w*|kv|torque|length|diameter|thickness|level|lubricant|environment|product|year|month|"
    r"severity|priority|impact)s?\b"
)
_OUTCOME_WORDS = re.compile(r"\b(?:status|state|fail\w*|cens\w*|suspen\w*|event|outcome|result|flag)\b")


class Heading(NamedTuple):
    """A column's heading, taken apart. Its `hints_at_` properties go by single words, so they may mislead."""

    text: str
    phrase: str  # its words in lower case, with U in place of a unit, and without what is in brackets
    kind: str | None
    unit: str | None
    multiple: int  # of that unit, as in "(1000 h)"
    remark: str  # what is in brackets, if that is no unit

    @property
    def hints_at_time(self) -> bool:
        return bool(self.unit or _TIME_WORDS.search(self.phrase)) and not self.is_unrelated

    @property
    def hints_at_count(self) -> bool:
        return bool(_COUNT_WORDS.search(self.phrase)) and not self.remark and not self.is_unrelated

    @property
    def hints_at_entry(self) -> bool:
        return bool(_ENTRY_WORDS.search(self.phrase)) and not self.is_unrelated

    @property
    def is_covariate(self) -> bool:
        """Whether it names a condition such as a site or a voltage, which is neither a status nor a count of units."""
        words = re.sub(r"\bU\b", self.unit or "", self.phrase).replace("years", "year")
        named = _NOT_A_LIFE.search(words) or _COVARIATE.search(words)
        return bool(named) and not _OUTCOME_WORDS.search(words) and not re.search("repair|warranty", words)

    def says(self, pattern: str) -> bool:
        """Tell whether some of its words match a pattern, in which U stands for a unit."""
        return bool(re.search(rf"\b(?:{pattern})\b", self.phrase))

    @property
    def is_unrelated(self) -> bool:
        """Whether it names a label, or a quantity such as a cost or a repair time, which is no life."""
        return self.kind == "label" or bool(_NOT_A_LIFE.search(self.phrase))


def read_heading(text: str) -> Heading:
    """Take a heading apart, and find its kind."""
    phrase, unit, multiple, remark = mark_units(text)
    # The phrase is tried whole, then without a closing unit ("age in hours"), and then as the bare unit of a heading
    # such as "number of cycles".
    forms = (
        phrase,
        re.sub(r"(?: in)? U$", "", phrase),
        phrase.removeprefix("number of ") if phrase.endswith("U") else phrase,
    )
    kind = next((kind for form in forms for kind, pattern in _PATTERNS.items() if pattern.fullmatch(form)), None)
    if kind == "label" and phrase in ("unit U", "item U"):
        kind = None  # such as "Unit hours"
    if kind == "count" and (remark or unit):
        kind = None  # such as "Frequency (Hz)"
    return Heading(text=text, phrase=phrase, kind=kind, unit=unit, multiple=multiple, remark=remark)
