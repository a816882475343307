"""Whether a file adds to earlier rows or corrects them. Where both could be, the user says."""

from typing import Literal, NoReturn

from sdcd.warning import option

Intent = Literal["add", "replace"] | None
MOST = 0.5  # a file with more of an earlier one's rows than this share may be a version of it


def ask_for_intent(name: str, earlier: str, n_given: int, n_replaced: int) -> NoReturn:
    """Stop at a file that disagrees with an earlier one, and say what each flag would do."""
    rival = "what it held before" if earlier == name else repr(earlier)
    raise ValueError(
        f"{name!r} could correct {rival} or add to it, so nothing was changed; pass "
        f"{option('replace')} to put its {n_given:,} row(s) in the place of {n_replaced:,} earlier "
        f"one(s), or {option('add')} to count both"
    )
