"""Words that bids use in place of a price or a supplier."""

import re

from sourcefront._sourcing.files.grids.units import words

_NO_BID = re.compile(
    r"(?:no|not|did not|didn't|unable to|cannot|declined? to|declined to)[ -]?"
    r"(?:bid|bidding|quote|quoted|quoting|quotation|offer|offered|price|priced|response|reply"
    r"|available|applicable|carried|stocked|submitted|supply|stock)"
    r"|n ?[/.]? ?[abq]|dnb|dnq|none|nil bid|declined?|regrets?|withdrawn|non-?responsive"
    r"|tb[acd]|p\.?o\.?[ar]|call(?: for (?:price|pricing|quote))?|(?:price )?(?:up)?on request"
    r"|rfq|obsolete|discontinued|eol|unavailable|out of stock|kein angebot|k\. ?a|auf anfrage"
    r"|[$€£¥]? ?[-–—]+ ?[$€£¥]?",
    re.IGNORECASE,
)
_ESTIMATE = re.compile(
    r".*\b(?:estimated?|eng(?:r|ineer'?s?)?\.? est|opinion of probable|should[ -]cost)\b.*"
    r"|(?:(?:our|the|owner'?s?|project|internal|approved|cost|city|county|(?:fy ?)?\d+) )*"
    r"(?:budget(?:ed|ary)?|baseline|benchmark|forecast|opcc?|igc?e|est\.?"
    r"|(?:engineer|architect)(?:'s)?|engr\.?)"
    r"(?: (?:price|cost|amount|rate|(?:fy ?)?\d+))*"
    r"|(?:last|previous|prior|current|old|standard|reference|historic(?:al)?|(?:fy ?|20)\d+)"
    r"(?: year'?s?)?(?: (?:unit|average|purchase|po))?(?: (?:prices?|costs?|paid))+"
    r"|(?:last|previous|prior) (?:year|contract|order|award)"
    r"|(?:average|avg\.?|mean|median) (?:of )?(?:all |the |\d+ )*(?:bids|bidders|quotes|prices)",
    re.IGNORECASE,
)
# What the buyer's own sheets, files and columns are called, among those of the suppliers.
_SUMMARY = re.compile(
    r"(?:(?:bid|price|quote|cost) )?"
    r"(?:average|mean|comparison|summary|overview|analysis|evaluation|tabulation|template|award)"
    r"(?: (?:unit price|sheet|\d+))?|low (?:bid|price)"
)
# Quantity times price. It follows from the bid, and would be stale on an order.
_EXTENSION = re.compile(
    r"(?:(?:line|item|bid|sub) ?)?(?:total|amount|extension|ext|extended)"
    r"(?: (?:price|cost|amount|bid|total|value))?(?: \S{1,3})?"
)


def says_no_bid(cell: str) -> bool:
    return _NO_BID.fullmatch(" ".join(cell.split()).strip(' .*()"!')) is not None


def is_estimate(name: str) -> bool:
    return (
        len(name) < 200
        and _ESTIMATE.fullmatch(" ".join(name.split()).replace("’", "'")) is not None
    )


def is_summary(name: str) -> bool:
    return _SUMMARY.fullmatch(" ".join(words(name))) is not None


def is_extension(heading: str) -> bool:
    return _EXTENSION.fullmatch(" ".join(words(heading))) is not None
