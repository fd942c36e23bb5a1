import pytest

import sourcefront as sf


def read(tmp_path, text):
    (path := tmp_path / "rules.toml").write_text(text, encoding="utf-8")
    return sf.read_quotes("example:tiny", rules=path)


@pytest.mark.parametrize("text", ["", " \n", "# max_suppliers = 2\n", "[order]\n# max_cost = 9\n"])
def test_a_file_with_no_rules_gets_a_warning(tmp_path, text):
    with pytest.warns(sf.InputWarning, match="rules.toml holds no rules"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("line", "hint", "shown"),
    [
        ("max_cost\u00a0= 9", "no-break space (U+00A0)", "max_cost<U+00A0>= 9"),
        ("\u200bmax_cost = 9", "zero width space (U+200B)", "<U+200B>max_cost = 9"),
        ("max_cost = 9\u202f000", "narrow no-break space", "max_cost = 9<U+202F>000"),
        ("max_cost = 9 # \x1b[2J", "control character (U+001B)", "max_cost = 9 # <U+001B>[2J"),
        ("exclude = [\u201cS1\u201d]", "straight quotes", "exclude = [\u201cS1\u201d]"),
        ("max_cost = 9% # a\u00a0note", "plain number", "max_cost = 9% # a<U+00A0>note"),
        ("max_cost", "Expected '='", "max_cost"),
    ],
)
@pytest.mark.parametrize("after", ["", "\r\nmax_time = 5\r\n"])
def test_a_syntax_error_shows_its_line(tmp_path, line, hint, shown, after):
    with pytest.raises(sf.InputError) as refusal:
        read(tmp_path, f"[order]\r\n{line}{after}")
    assert hint in str(refusal.value)
    assert str(refusal.value).endswith(f"Line 2 is: {shown}")


def test_a_long_line_is_shown_around_its_fault(tmp_path):
    with pytest.raises(sf.InputError, match=r"Line 1 is: \.\.\..{50,70} oops .{40,70}\.\.\.$"):
        read(tmp_path, f"a = [{'1, ' * 9000} oops {'1, ' * 9000}]")
