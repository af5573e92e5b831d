"""Words at the start of a row which say that its figures are not readings."""

import re
import unicodedata

from lab.documents.tabular.values.units import split_head


def _label(words: str) -> re.Pattern[str]:
    qualifier = r"(?:value|valor|reading|readings|lectura|lecturas|of|de|la|las|the|sample|muestral|\d+)"
    return re.compile(rf"(?:{qualifier} )*(?:{words})(?: (?:{qualifier}|{words}))*")


_STATISTIC = (
    r"mean|average|avg|ave|median|mediana|promedio|prom|media|medio|aritmetica|mittelwert|mittel"
    r"|durchschnitt|moyenne|(?:std|st|standard) ?(?:dev|deviation|error|uncertainty)[ps]?"
    r"|std|sd|rsd|sigma|σ|variance|varianza"
    r"|desv(?:iacion|io)?(?: ?(?:est|estandar|std|tip|tipica|padrao))?|standardabweichung|stabw|ecart type"
    r"|sum|suma|summe|total|totals|totales|subtotal|uncertainty|incertidumbre|repeatability|repetibilidad"
)
# These also name test points: a balance is loaded to Min and Max.
_EXTREME = (
    r"min|max|minimum|maximum|minimo|maximo|minima|maxima|range|rango|span|count|cuenta|anzahl"
    r"|n|s|u|cv|p p"
)
_SETTING = (
    r"s n|sn|serial(?: no| number)?|(?:n|no|numero) (?:de )?serie|id|channel|canal|gain|offset|tolerance"
    r"|tolerancia|(?:(?:upper|lower|high|low) )?(?:limit|alarm)|limite(?: superior| inferior)?|resolution"
    r"|resolucion|nominal|set ?point|point|punto"
)
STATISTIC = _label(_STATISTIC)
SUMMARY = _label(f"{_STATISTIC}|{_EXTREME}")
# No test point is called so.
SYMBOL = re.compile(r"n|s|x|cv|s ?rel|dif{1,2}")
SETTING = re.compile(_SETTING)
UNITS = re.compile(r"(?:y )?(?:units?|unidad(?:es)?|einheit(?:en)?|unites?)(?: label)?")


def words_of(text: str) -> str:
    """Lower-case words, without accents, punctuation or a remark in brackets."""
    text = text.replace("x\u0304", "mean").replace("X\u0304", "mean").replace("Σ", "sum ")
    text = unicodedata.normalize("NFKD", re.sub(r"[(\[].*", "", text[:60]).casefold())
    return " ".join(re.findall(r"[^\W_]+", "".join(c for c in text if not unicodedata.combining(c))))


def says(label: re.Pattern[str], text: str) -> bool:
    return bool(text) and bool(label.fullmatch(words_of(split_head(text[:60])[0])))
