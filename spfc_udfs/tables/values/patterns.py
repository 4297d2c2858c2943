"""How header words are written as patterns, which match folded text: lower case, no accents, single spaces."""

import re
import unicodedata

_LETTERS = str.maketrans({"ł": "l", "ø": "o", "æ": "ae", "ı": "i", "#": " no ", "°": "o", "º": "o"})


def folded(text: str) -> str:
    if text.isascii() and text.isalnum():
        return text.lower()
    text = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
    return " ".join(re.findall(r"[^\W_]+", "".join(sign for sign in text if not unicodedata.combining(sign))))


def any_of(words: str) -> str:
    """Alternatives are separated by spaces; a _ stands for a space that may be missing."""
    return "(?:" + "|".join(words.split()).replace("_", r"\s?") + ")"


def having(words: str) -> str:
    return rf"(?=.*\b{any_of(words)}\b)"


def lacking(words: str) -> str:
    return rf"(?!.*\b{any_of(words)}\b)"


THING = any_of(
    "spare_parts? spares? parts? items? materiale?s? mat articles? art artikel products? produkt stock catalog(ue)? "
    "component teile? ersatzteil sach pieces? produit articulo repuesto producto pieza articolo ricambio prodotto "
    "artigo produto peca onderdeel vare materialu towaru? czesci"
)
NUMBER = any_of("no nr nbr num number numero nummer code codigo codice cod id ref(_no)? reference key kod numer n")
MONEY = r"value \w*wert price \w*preis cost amount revenue valeur montant valor importe valore eur usd gbp"


def mentioning(words: str, but: str = "") -> str:
    """A header with one of the words anywhere in it. Such patterns are tried after those that spell a header out."""
    return (lacking(but) if but else "") + having(words) + ".*"


def squeezed(text: str) -> str:
    return folded(text[:200]).replace(" ", "")
