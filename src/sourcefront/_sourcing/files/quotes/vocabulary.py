"""Words that bids use in place of a price or a supplier, and for the status of a row."""

import re

from sourcefront._sourcing.files.grids.units import words

_NO_BID = re.compile(
    r"(?:no|not|did not|didn't|unable to|cannot|declined? to|declined to)[ -]?"
    r"(?:bid|bidding|quote|quoted|quoting|quotation|offer|offered|price|priced|response|reply"
    r"|available|applicable|carried|stocked|submitted|supply|stock|provided|given|received|found)"
    r"|n ?[/.]? ?[abq]|dnb|dnq|none|nil bid|declined?|regrets?|withdrawn|non-?responsive"
    r"|tb[acd]|p\.?o\.?[ar]|call(?: for (?:price|pricing|quote))?|(?:price )?(?:up)?on request"
    r"|rfq|obsolete|discontinued|eol|unavailable|out of stock|kein angebot|k\. ?a|auf anfrage"
    r"|[$€£¥]? ?[-–—]+ ?[$€£¥]?",
    re.IGNORECASE,
)
_ESTIMATE = re.compile(
    r"(?!.*\b(?:inc|llc|ltd|gmbh|corp|co)\b)"
    r".*\b(?:estimated?|eng(?:r|ineer'?s?)?\.? est|opinion of probable|should[ -]cost)\b.*"
    r"|(?:(?:our|the|owner'?s?|project|internal|approved|cost|city|county|(?:fy ?)?\d+) )*"
    r"(?:budget(?:ed|ary)?|target|baseline|benchmark|forecast|opcc?|igc?e|est\.?"
    r"|(?:engineer|architect)(?:'s)?|engr\.?)"
    r"(?: (?:price|cost|amount|rate|(?:fy ?)?\d+))*"
    r"|(?:last|previous|prior|current|old|standard|reference|historic(?:al)?|(?:fy ?|20)\d+)"
    r"(?: year'?s?)?(?: (?:unit|average|purchase|po))?(?: (?:prices?|costs?|paid))+"
    r"|(?:last|previous|prior) (?:year|contract|order|award)"
    r"|(?:average|avg\.?|mean|median) (?:of )?(?:all |the |\d+ )*(?:bids|bidders|quotes|prices)"
    r"|(?:tbd|to be (?:determined|decided|sourced)|unknown|unassigned)(?: supplier| vendor)?",
    re.IGNORECASE,
)
# What the buyer's own sheets, files and columns are called, among those of the suppliers.
_SUMMARY = re.compile(
    r"(?:(?:bid|price|quote|cost) )?"
    r"(?:average|mean|comparison|summary|overview|analysis|evaluation|tabulation|template|award)"
    r"(?: (?:unit price|sheet|\d+))?"
    r"|lowest|highest|cheapest|minimum|maximum|median|avg|savings?|difference"
    r"|(?:low|lowest|highest|cheapest|best|min|max|average) (?:unit )?(?:price|bid|offer|quote)"
)
# Quantity times price. It follows from the bid, and would be stale on an order.
_EXTENSION = re.compile(
    r"(?:(?:line|item|bid|sub) ?)?(?:total|amount|extension|ext|extended)"
    r"(?: (?:price|cost|amount|bid|total|value))?(?: \S{1,3})?"
)
_LONGEST_NAME = 200
VOID_STATUS = re.compile(
    r"cancell?ed|expired|withdrawn|rejected|inactive|disabled|disqualified|archived|void(?:ed)?"
    r"|non ?responsive|not responsive|obsolete|discontinued|superseded|replaced|blocked|deleted"
    r"|declined|invalid|ineligible|terminated|revoked|retracted|debarred|no bid|do not use"
    r"|not (?:active|valid|approved|qualified)|storniert|abgelaufen|suspended|blacklisted"
    r"|end of life|non ?compliant"
)
LIVE_STATUS = re.compile(
    r"active|submitted|valid|open|approved|accepted|received|ok|(?:not )?awarded|responsive|new"
    r"|current|confirmed|quoted|(?:in )?production|in stock|sent|preferred|final|firm|completed?"
    r"|released|yes|enabled|qualified|won|lost|(?:partially )?ordered|available|bid|replied"
    r"|(?:apparent )?low(?:est)?(?: bid(?:der)?)?|(?:un)?successful|winner|signed|compliant"
    r"|(?:under|in) (?:review|evaluation)|shortlisted|"
)
NO = {"no", "n", "false", "0", "nein", "falsch", "fail", "failed"}
YES = {"yes", "y", "true", "1", "x", "ja", "wahr", "dnp", "dnf", "dni", "pass", "passed"}
# As in "Acme (withdrawn)", "INACTIVE - Acme" or "zz DO NOT USE Acme".
_VOID_IN_NAME = re.compile(
    rf"(?:[(\[*]| [-–—] ) ?(?:{VOID_STATUS.pattern})[ )\]*]*$"
    rf"|^[ (\[*]*(?:{VOID_STATUS.pattern})(?: ?[)\]*:]| [-–—] )|do not use\b",
    re.IGNORECASE,
)


def says_no_bid(cell: str) -> bool:
    return _NO_BID.fullmatch(" ".join(cell.split()).strip(' .*()"!')) is not None


def is_no_bidder(name: str) -> bool:
    """Whether a supplier's name is that of the buyer's own estimate, target or summary."""
    plain = " ".join(name[:_LONGEST_NAME].replace("_", " ").split()).replace("’", "'")
    return bool(_ESTIMATE.fullmatch(plain) or _SUMMARY.fullmatch(" ".join(words(plain))))


def is_marked_void(name: str) -> bool:
    return _VOID_IN_NAME.search(name[-_LONGEST_NAME:]) is not None


def is_extension(heading: str) -> bool:
    return _EXTENSION.fullmatch(" ".join(words(heading))) is not None
