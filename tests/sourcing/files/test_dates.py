from datetime import date

import pytest

from sourcefront._sourcing.files.grids.dates import possible_dates

MARCH, JUNE = date(2024, 3, 6), date(2024, 6, 3)


@pytest.mark.parametrize(
    ("text", "others", "days"),
    [
        ("2024-03-06", ["25/12/2024"], {MARCH}),
        ("Wednesday, 6th of March 2024", [], {MARCH}),
        ("Wed Mar 06 2024 17:30:00", [], {MARCH}),
        ("06MAR2024", [], {MARCH}),
        ("6. 3. 2024", [], {MARCH}),
        ("06/03/2024", [], {MARCH, JUNE}),
        ("06/03/24", ["25/12/24"], {MARCH}),
        ("06/03/24", ["12/25/24"], {JUNE}),
        ("06/03/24", ["25/12/24", "12/25/24"], {MARCH, JUNE}),
        *((text, [], set()) for text in ("March 2024", "6 March", "Monday", "12", "060324")),
        *((text, [], set()) for text in ("31/02/24", "32/01/24", "9999-12-31", "n/a", "1e99")),
    ],
)
def test_no_part_of_a_date_is_guessed(text, others, days):
    assert possible_dates([text, *others])[text] == days
