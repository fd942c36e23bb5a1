import pytest

from sourcefront._core.text import decoded

TEXTS = ["part,price\nMüller,€5\n", "part;price\nØ8;1\xa0250,5 €\n", "[order]\nmax_cost = 9\n", ""]


@pytest.mark.parametrize("text", TEXTS)
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_a_short_file_is_read_as_it_was_saved(text, encoding):
    assert decoded("q.csv", text.encode(encoding), "")[0] == text
