from exday.domain.plural import how_many


def test_only_one_takes_the_singular():
    assert [how_many(count, "row") for count in (0, 1, 2)] == ["0 rows", "1 row", "2 rows"]


def test_a_noun_may_have_its_own_plural():
    assert [how_many(count, "entry", "entries") for count in (1, 2)] == ["1 entry", "2 entries"]
