"""The words by which sheets label summaries and repeats."""

import re
import unicodedata
from functools import lru_cache


def _plain(text: str) -> str:
    """Without case, accents, spaces or stops."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text.casefold()))


def _words(text: str) -> set[str]:
    return set(map(_plain, text.split()))


# What stands in brackets after a name, and is no unit.
SYMBOLS = {"v", "vc", "Vc", "vf", "Vf", "f", "fz", "fn", "ap", "ae", "Ra", "Rz", "VB", "MRR", "Fc"}
DITTO_MARKS = {'"', "''", "〃", "„", "”", '-"-', "-//-", "ditto", "同上"}

_SUMMARIES = _words("""
    total totals subtotal sum mean means average averages avg ave median std stdev stddev st.dev
    standard-deviation standard-error variance overall
    summe gesamt mittelwert mittelwerte durchschnitt standardabweichung stabw varianz
    somme moyenne médiane écart-type suma promedio mediana desviación desv.est varianza
    soma desvio desvio-padrão somma totale deviazione dev.st gemiddelde totaal som
    średnia razem odchylenie průměr součet celkem átlag összesen szórás medelvärde summa keskiarvo
    gennemsnit gjennomsnitt ortalama toplam sapma rata-rata jumlah trung-bình tổng
    итого всего сумма среднее медиана ско дисперсия середнє разом σύνολο μέσος-όρος
    平均 平均值 平均値 均值 合计 合計 总计 總計 标准差 標準差 标准偏差 標準偏差 中位数 中央値
    평균 합계 표준편차 المتوسط المجموع میانگین ממוצע औसत कुल ค่าเฉลี่ย รวม
""")
# These may also be a level, a person or a tool.
_DOUBTFUL = _words("""
    min max minimum maximum range sd se sem cv rsd var count delta s/n snr σ mw mittel moy media
    média mínimo máximo minimo massimo мин макс минимум максимум 最大 最小 最大值 最小值 最大値
    最小値 极差 최대 최소
""")
_ORDINALS = {
    _plain(word): place
    for series in (
        "first second third fourth fifth sixth",
        "i ii iii iv v vi vii viii ix x",
        "erste zweite dritte vierte fünfte",
        "premier deuxième troisième quatrième cinquième",
        "première seconde",
        "primera segunda tercera cuarta quinta",
        "primeira segunda terceira quarta",
        "prima seconda terza",
        "первый второй третий",
        "第一次 第二次 第三次 第四次 第五次",
    )
    for place, word in enumerate(series.split(), 1)
}
_REPEATS = {""} | _words("""
    r t m n no rep repeat replicate replication trial run test reading meas measurement sample
    pos position point messung versuch essai mesure ensayo medida prova опыт
""")
_SERIAL = re.compile(r"(\D*)(\d{1,3})(?:st|nd|rd|th)?(\D*)")


def is_summary_label(text: str) -> bool:
    """`Mean`, `Grand total` and `Mittelwert:`, which name nothing else."""
    words = re.findall(r"[^\W\d_]+", text) if len(text) < 40 else []
    ends = [text, words[0], words[-1]] if 0 < len(words) <= 3 else [text[:40]]
    return any(_plain(one) in _SUMMARIES for one in ends)


@lru_cache(maxsize=4096)
def may_be_summary_label(text: str) -> bool:
    return is_summary_label(text) or _plain(text[:40]) in _DOUBTFUL


def serial(label: str, known_words: bool = False) -> tuple[str, int] | None:
    """`Trial 2` is the second of `trial`, and `II` the second of nothing."""
    plain = _plain(label[:40])
    if plain in _ORDINALS:
        return "", _ORDINALS[plain]
    found = _SERIAL.fullmatch(plain)
    if not found or (known_words and found[1] + found[3] not in _REPEATS):
        return None
    return found[1] + found[3], int(found[2])
