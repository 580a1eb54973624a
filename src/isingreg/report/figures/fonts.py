"""Fonts for the letters that Matplotlib's own lacks, such as Chinese and Japanese ones."""

from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.text import Text

from isingreg.messages import notice


def lend_fonts(artist: Any) -> None:
    """Let the texts in a figure or axes fall back on this machine's fonts."""
    texts = [text for text in artist.findobj(Text) if not text.get_text().isascii()]
    letters = {letter for text in texts for letter in text.get_text() if letter.isprintable()}
    if not letters or not (lacking := _lacking(font_manager.findfont("DejaVu Sans"), letters)):
        return
    families, lacking = _fonts_for(frozenset(lacking))
    for text in texts:
        text.set_fontfamily([*text.get_fontfamily(), *families])
    if lacking:
        notice(
            "No font on this machine has all the letters of the names, so the figures show empty"
            " boxes. The tables are right. Install a font such as Noto Sans CJK, and run again."
        )


def _lacking(path: str, letters: set[str]) -> set[str]:
    font = font_manager.get_font(path)
    return {letter for letter in letters if not font.get_char_index(ord(letter))}


@cache
def _fonts_for(letters: frozenset[str]) -> tuple[list[str], set[str]]:
    """The families to use, and the letters that none has."""
    families, lacking = [], set(letters)
    # Not Matplotlib's list, which misses the fonts that were installed after its first run.
    for path in sorted(font_manager.findSystemFonts(), key=_plainest_first):
        try:
            if lacking and (left := _lacking(path, lacking)) != lacking:
                font_manager.fontManager.addfont(path)
                families.append(font_manager.get_font(path).family_name)
                lacking = left
        except (OSError, RuntimeError):  # unreadable, or bitmaps only
            continue
    return families, lacking


def _plainest_first(path: str) -> tuple[bool, bool, str]:
    return "sans" not in path.lower(), "regular" not in path.lower(), path
