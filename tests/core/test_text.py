import pytest

from apps.core import text


@pytest.mark.parametrize(
    ("one", "other"),
    [("АЦ-40(130)-63Б", "ац-40 (130) 63б"), ("АХ 1204 ВС", "AX1204BC"), ("З’єднання", "з'єднання\u200b")],
)
def test_two_spellings_have_one_key(one, other):
    assert text.key(one) == text.key(other)


@pytest.mark.parametrize(("one", "other"), [("Пас 1.5", "Пас 15"), ("Клема +", "Клема"), ("?", "!")])
def test_different_names_stay_apart(one, other):
    assert text.key(one) != text.key(other)


def test_names_sort_by_the_ukrainian_alphabet_and_by_number():
    names = ["2 ДПРЧ", "10 ДПРЧ", "Гак", "Ґрати", "Двигун", "Ємність", "іскра", "Їжак", "Ящик"]
    assert sorted(set(names), key=text.sort_key) == names


def test_tidying_removes_what_cannot_be_seen():
    assert text.tidy("\ufeff a\x00 \n b ") == "a b"
