"""The words that planners use in headers and labels, in the main European languages. They are from memory.

Those of a parts table's columns are in `part_columns`, and those of each ERP system in `systems`.
"""

import re
from functools import cache, lru_cache

from spfc_udfs.tables.source.grid import Cell, as_text
from spfc_udfs.tables.values.part_columns import DETAILS
from spfc_udfs.tables.values.patterns import MONEY, NUMBER, THING, any_of, having, lacking
from spfc_udfs.tables.values.patterns import folded as folded
from spfc_udfs.tables.values.patterns import squeezed as squeezed
from spfc_udfs.tables.values.systems import headers_of, systems

_OF = "(?: ?(?:de|d|do|del|di))? ?"
_QUANTITY = (
    r"qty\w* quantity quantities quant qnty qte quantite cantidad cant ctd quantita qta quantidade qtde? \w*menge "
    r"anzahl stuck(zahl)? aantal hoeveelheid antall? kvantitet ilosc mnozstv[io] maara units pieces pcs unidades "
    r"количество кол_во кількість mennyiseg cantitate kolicina mangde maengde miktar adet jumlah so_luong 数量"
)
_DEMAND = (
    r"demand issued? issues iss usage used consumption consumed withdraw\w+ sold sales shipped ordered delivered "
    r"requested actuals? out outward verbrauch\w* bedarf abgang ausgabe entnahme absatz consommation sorties? demande "
    r"consumo demanda salidas? saidas? domanda uscit[ae] scarico verbruik uitgifte forbrukning forbruk zuzycie rozchod "
    r"spotreba vydej расход keluar egresos? cikis"
)
_NOT_DEMAND = (
    rf"{MONEY} stock \w*bestand balance on_hand inventory forecasts? fcst prognose prevision budget plan(ned)? target "
    r"receipts? received purchased? zugang entrees? entradas? open remaining backorder(ed)? cancell?ed scrap(ped)? "
    r"cumulative ytd average avg installed"
)
_OF_THE_PART = r"min(imum)? max(imum)? re_order pack safety rec recd rcvd recv bal opening closing available"
_DATE = r"date \w*datum dt data fecha dato datetime timestamp дата"
_PLACE = any_of("location loc (ware|store)(house|room)? bin site plant lager(ort)? emplacement ubicacion almacen")

# What a line may name besides its part.
_OTHERS = any_of(
    "machine equipment asset vehicle truck bus fleet plate registration technician mechanic employee operator clerk "
    "maschine anlage fahrzeug kunde client cliente maquina equipo vehiculo veiculo macchina"
)
_OF_DETAILS = [(name, pattern) for name, detail in DETAILS.items() for pattern in detail.headers]
# Within a role, an earlier pattern is the likelier column.
_ROLES = [
    ("price_unit", any_of("price_unit per price_per preiseinheit peinh")),
    ("lead_time_unit", any_of("(lead_time|lt)_(unit|uom)s?")),
    ("installed_class", r"installed (high|medium|low|vital|essential|desirable) crit\w*"),
    *_OF_DETAILS,
    ("part", rf"{THING} ?{NUMBER}|{NUMBER}{_OF}{THING}|" + any_of(f"sku(_{NUMBER})? p_n matnr nsn niin артикул")),
    ("part", any_of("(spare_)?parts? spares? teil ersatzteil repuesto ricambio onderdeel unique_id")),
    ("part", any_of("material(e|s)? articles? artikel articulo articolo artigo indeks материал товар номенклатура")),
    ("part", any_of("items? products? produkt produit producto prodotto produto piece pieza peca towar component")),
    ("part", any_of("code codigo codice kod ref reference referencia id")),
    (
        "movement",
        any_of(r"(movement|mvt|mvmt|move)_(type|code) mvt bwart bwa bewegungsart (type|code)_(de_)?mouvement"),
    ),
    (
        "movement",
        any_of(r"(clase|tipo)_(de_)?movim\w+ movement(_type_text)? (trans(action)?|txn|trx|entry|issue)_type"),
    ),
    ("movement", any_of(r"transaction direction in_out key_figures? kennzahl measure buchungsart vorgang mouvement")),
    ("debit_credit", any_of(r"debit_credit(_ind\w*)? d_c(_ind\w*)? shkzg s_h soll_haben\w*")),
    ("year", any_of("(fiscal_|calendar_)?years? yr fy jahre? geschaftsjahr annees? anos? anno jaar ar rok год")),
    ("month", any_of("(fiscal_|calendar_)?months?(_no|_name)? mth monate? mois mes mese maand manad miesiac месяц")),
    ("week", any_of("(iso_|calendar_)?weeks?(_no|_number)? wk kw (kalender)?woche semaine semana settimana vecka")),
    ("quarter", any_of("quarters? qtr quartale? trimestre kwartaal kvartal")),
    ("day", any_of("days? tag jour dia giorno dag")),
    (
        "date",
        having(r"posting posted pstng issued?_(date|on) trans(action)?_date movement_date buchungsdatum budat") + ".*",
    ),
    ("date", any_of("date_(issued|used|consumed|of_issue) (used|consumed|issued|withdrawn)_(on|at)")),
    ("date", any_of(rf"({_DATE}) (order|demand|request|usage)_date")),
    ("date", lacking("last first next expiry birth") + having(_DATE) + ".*"),
    ("date", any_of(r"(fiscal_)?period[eo]? year_month month_year yyyymm ds time when week_(start|end|commenc)\w*")),
    ("returned", lacking(MONEY) + having(r"returned returns? retoure?n? ruckgabe devoluciones") + ".*"),
    (
        "unit",
        any_of("units?_of_(measure|entry) base_unit(_of_measure)? unit uom u_m um b?un eun einheit b?me unite unidad"),
    ),
    (
        "quantity",
        lacking(f"{_NOT_DEMAND} {_OF_THE_PART} pending outstanding no number id type by from to status per")
        + lacking("in$ ^in on$ at$")
        + having(f"{_QUANTITY} {_DEMAND}")
        + ".*",
    ),
    (
        "location",
        any_of(r"plant plnt site (ware|store)(house|room)? (storage_)?location sloc bin depot werk lager(ort)?"),
    ),
    ("location", any_of("magasin almacen centro magazzino magazijn branch ubicacion emplacement lagerplatz")),
    ("lot", any_of(rf"(batch|lot|lote|lotto|charge|serial)(_{NUMBER})?")),
    ("status", any_of(r"(order_|line_|document_|doc_|po_|wo_|work_order_)?status statut estado stato state etat")),
    ("cancelled", any_of(r"(is_)?(cancell?ed|void(ed)?|deleted|draft)(_flag)? storniert storno annulee? anulad[oa]")),
    ("closed", any_of(r"(is_)?(closed|completed?|fully_received) erledigt")),
    ("from", any_of(rf"(from|source|origin|von|quell|origen?|origine|desde|van)(_{_PLACE})? {_PLACE}_(from|source)")),
    ("to", any_of(rf"(to|target|destination|dest|nach|ziel|destino|destinazione|vers|naar)(_{_PLACE})? {_PLACE}_to")),
    ("from", any_of(r"src (issued|moved|taken|sent)_from")),
    ("to", any_of(r"dst (issued|moved|sent)_to")),
    ("received", any_of(r"(qty_|quantity_)?(in|inward|received|receipts?|recd?|rcvd|recv|rcpt)(_qty|_quantity)?")),
    ("received", any_of(r"zugang eingang entrees? entradas? entrat[ae] carico przychod prijem приход masuk ontvangst")),
    ("received", any_of("ingresos? giris")),
    ("open_quantity", any_of(r"(qty_|quantity_)?(open|outstanding|remaining|pending)(_qty|_quantity)? offene_menge")),
    ("document", any_of(rf"(voucher|document|doc|beleg|transaction|slip|invoice|documento|transfer)(_{NUMBER})?")),
    ("reference", any_of(rf"((work|purchase|sales)_)?order(_{NUMBER})? (wo|po|job)(_{NUMBER})? auftrag bestellung")),
    ("other", any_of(rf"(cost_cent(re|er)|department|dept|kostenstelle|customer|room|account|user)(_{NUMBER})?")),
    ("factor", any_of(r"(uom_|unit_)?conversion_factor umrechnungsfaktor")),
    ("project", any_of(rf"(project|projekt|projet|proyecto|progetto|sag|sags)(_{NUMBER})?")),
    ("other", any_of(rf"{_OTHERS}(_{NUMBER}|_name)?")),
    ("other", any_of(r"(used|issued|taken|requested|received|approved|entered|created|drawn|done)_by")),
    ("other", any_of("building floor region country (abc_)?class priority size colou?r shift")),
]
# The first pattern that fits gives a header its role. "Override max" spells out one detail, and only mentions another.
_COMPILED = sorted(
    ((rank, name, re.compile(pattern)) for rank, (name, pattern) in enumerate(_ROLES)),
    key=lambda each: 2 if each[0] > _ROLES.index(_OF_DETAILS[-1]) else each[2].pattern.endswith(".*"),
)
VITAL = ("a", "h", "v", "high", "very high", "vital", "critical", "yes")  # criticalities
YES = ("true", "yes", "y", "x", "ja", "j", "wahr", "oui", "vrai", "si", "sim", "tak")
NO = ("false", "no", "n", "nein", "falsch", "non", "faux", "nee", "nej", "nao", "nie")
PERIOD_ROLES = ("date", "year", "month", "week", "quarter", "day")

_TOTAL = any_of(
    r"(grand|sub|overall)?_totals? (overall_)?result sum summe (zwischen|gesamt|end)summe gesamt "
    r"(gesamt|teil)?ergebnis "
    r"insgesamt (sous_)?total(_general|_geral)? totaux (sub)?totale(_complessivo|_generale)? (eind|sub)?totaal totalt "
    r"totalsumma summa suma(_koncowa)? razem celkem yhteensa (genel_)?toplam итого? всего 合计 总计"
)
_SUMMARY = any_of(
    "median variance (std?|standard)_dev(iation)? "
    "average avg mean count mittelwert durchschnitt moyenne promedio gemiddelde all(_parts|_items)? ytd"
)
TOTAL = re.compile(f"{_TOTAL}|{_SUMMARY}")
NAMED_TOTAL = re.compile(rf"{_TOTAL} .*|.* {_TOTAL}")
NO_PART = re.compile(r"\((blank|empty|leer|vide|en blanco|vuoto|leeg|em branco|tom)\)", re.IGNORECASE)
NOT_DEMAND = re.compile(having(_NOT_DEMAND))
KIND = re.compile(having(r"typ[eo]? tipo kind code cd trans\w* reason \w*art rodzaj action opera[tcz]\w+ movi?m\w*"))
FLAG = re.compile(having(r"promo\w* flag holiday\w* dummy is has event campaign aktion shutdown overhaul weekend open"))
MEASURE = re.compile(having(rf"{MONEY} index rate temp\w* dollar euro weight hours rain\w* humidity ratio percent"))
AMOUNT = re.compile(
    having(
        r"amount amt value total \w*wert betrag montant valeur importe impte montante valor importo valore bedrag "
        r"waarde belopp wartosc сумма dmbtr line_cost ilpaid (ext(ended)?|parts?|materials?)_(cost|price) spend"
    )
)
# Numbers that count something else than parts.
NO_COUNT = re.compile(
    having(
        rf"{MONEY} {NUMBER} km kms kilomet\w+ \w*meter mileage miles odo\w* reading hours? hrs days minutes? mins "
        r"duration \w*time age year rate rating score level type line pos(ition)? bay serial weight temp\w* percent "
        r"\w*stand compteur heures horas labou?r crew pressure"
    )
)
# "Hours used" and "Usage (km)" are a machine's, though they say demand. "Quantity (km)" may be a cable's.
OF_MACHINES = re.compile(
    lacking(_QUANTITY) + having(r"hours hrs km kms miles mileage down_time \w*stunden heures horas")
)
COUNTS = re.compile(lacking(f"{_NOT_DEMAND} id no by") + having(f"{_QUANTITY} {_DEMAND}"))
SAYS_DEMAND = re.compile(having(_DEMAND))
NAMES_PARTS = re.compile(having(rf"{THING} sku p_n"))
ROW_NUMBER = re.compile(any_of(r"(s|sr|sl|serial|line|row|lfd)?_(no|nr|number) index row line pos(ition)? unnamed_0"))
DEMAND_SHEET = re.compile(having(rf"{_DEMAND} history historie historique movements transactions"))
PARTS_SHEET = re.compile(having(rf"{THING} master \w*stamm\w* prices"))
OVERHAUL_SHEET = re.compile(having(r"overhauls? calendar shutdowns? turnarounds? outages? revision\w* stillstand\w*"))


def header_words(header: str) -> str:
    """Folded, with the words of UnitPrice taken apart."""
    return folded(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header[:200]))


@cache
def _system_headers() -> dict[str, tuple[str, float]]:
    """They rank in their file's order, just behind the role's likeliest plain header."""
    ranks = {name: rank for rank, (name, _) in reversed(list(enumerate(_ROLES)))}
    found: dict[str, tuple[str, float]] = {}
    for system in systems():
        for name, headers in system.columns.items():
            for place, header in enumerate(headers + system.base_quantities * (name == "quantity"), 1):
                found[squeezed(header)] = name, ranks.get(name, 0) + place / 1000
    return found


@lru_cache(maxsize=4096)
def role(header: Cell) -> tuple[str, float]:
    """What a column with this header holds ("" if unknown), and its rank: the lower, the likelier."""
    if isinstance(header, str) and not re.fullmatch(r"[A-Z]{0,2}[-0-9]{3,}", header):  # a part number
        bare = re.sub(r"^(sum of|summe von|somme de|suma de) |[(\[].*", "", header[:200], flags=re.IGNORECASE)
        wordings = header_words(header), header_words(bare)
        if re.fullmatch(r"(?i)scrap ?\(?%\)?", header):  # folding drops the sign that tells it from a quantity
            return role("scrap share")
        if known := _system_headers().get(squeezed(header)) or _of_another_record(header):
            return known
        if (known := _system_headers().get(squeezed(bare))) and known[0] != "quantity":
            return known
        for rank, name, pattern in _COMPILED:
            # "Usage (EUR)" is no quantity, whatever is left without its brackets.
            if any(map(pattern.fullmatch, wordings[:1] if name == "quantity" else wordings)):
                return name, rank
    return "", len(_COMPILED)


def _of_another_record(header: str) -> tuple[str, float] | None:
    """Vendors/Quantity is the least that the vendor sells, and Order Lines/Quantity is a quantity."""
    record, _, own = header.partition("/")
    if own and squeezed(record) in headers_of("within", "vendors"):
        name, rank = role(own)
        name = {"quantity": "min_order", "unit": "vendor_unit"}.get(name, name)
        return name if name in ("supplier", "lead_time", "min_order", "vendor_unit", "price") else "other", rank + 999
    return role(own) if own and squeezed(record) in headers_of("within", "lines") and role(own)[0] else None


def is_flag(cells: list[Cell]) -> bool:
    """Yes and no, or 1 and 0."""
    words = {folded(as_text(cell)) for cell in set(cells) - {None}}
    return words <= {"0", "1"} or words <= {*YES, *NO}


def is_total(cell: Cell) -> bool:
    """Total, Grand Total, or the stars with which SAP marks one."""
    if not isinstance(cell, str) or len(cell) > 40 or cell[-1:].isdigit():
        return False
    return not cell.strip("* ") or bool(TOTAL.fullmatch(folded(cell)))


def mentions_total(cell: Cell) -> bool:
    """Also "Pumps Total", though "TOTAL Quartz 9000" may be a part."""
    return is_total(cell) or (isinstance(cell, str) and " " in cell and bool(NAMED_TOTAL.fullmatch(folded(cell[:200]))))
