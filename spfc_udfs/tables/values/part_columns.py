"""Each column that a parts table may have, declared once. The header words here are from memory."""

from dataclasses import dataclass
from typing import Literal

from spfc_udfs.tables.values.patterns import MONEY, NUMBER, THING, any_of, having, mentioning

# part: a part number. share: 0.05 for 5%. flag: 1 or 0. time: in the table's periods. rate: per period.
# period: counted from the table's first, which is 0. day: the same, with the day as a fraction (`timeline.day_at`).
Kind = Literal["text", "part", "number", "share", "flag", "time", "rate", "period", "day"]


@dataclass(frozen=True)
class Detail:
    kind: Kind
    headers: list[str]  # patterns, the likeliest first
    stores: Literal["shared", "own", "summed"] = "shared"  # summed: a store's own, and added up with its demand
    on_lines: bool = False  # also taken from order lines
    plans_alone: bool = False  # enough to plan a part that has no history
    cells: str = ""  # a pattern by which its cells show it under any header


_LEAD = r"lead_time\w* leadtime lt plt lieferzeit \w+lieferzeit wiederbeschaffung\w* wbz plifz delai plazo levertijd"
_NO_LEAD_TIME = r"demand usage std sd dev deviation variance date repair repara\w+ customer security"
_NO_STOCK = f"{MONEY} on_order"

DETAILS = {
    "description": Detail(
        "text",
        [
            any_of(rf"({THING}_)?(short_)?(description|descr?|name|text|designation|bezeichnung|kurztext)"),
            any_of(r"benennung beschreibung libelle descri(pcion|zione|cao) denominacion omschrijving наименование"),
            any_of("benamning beskrivelse beskrivning opis nazwa nazev popis nomenclature particulars"),
            any_of(rf"(nombre|nome|nom|nama)(_(de_|del_|do_|du_)?{THING})?"),
        ],
        on_lines=True,
    ),
    "criticality": Detail(
        "text",
        [any_of(r"(part_|item_)?crit(ical(ity)?)?(_class|_code|_level)? ved(_class)? kritikalitat critici\w+")],
        on_lines=True,
    ),
    "replaced_by": Detail(
        "part",
        [
            mentioning(r"replaced_(by|with) superseded_by supersession successor replacement(_part\w*|_item)?$"),
            mentioning(r"nachfolge\w* ersetzt_durch remplace_par remplacant (re|sus)\w+_por sostituito_da"),
            any_of("vervangen_door opvolger new_part(_no|_number)? follow_up_material"),
        ],
    ),
    "comment": Detail(
        "text",
        [
            having("override") + mentioning("comment reason note"),
            any_of(r"(planners?_s?_)?(comments?|notes?|remarks?) bemerkung(en)? kommentar commentaires? opmerking"),
            any_of("reason observaciones comentarios?"),
        ],
    ),
    "supplier": Detail(
        "text",
        [
            any_of(r"(default_|preferred_|main_|primary_)?(supplier|vendor)(_name)? lieferant fournisseur"),
            any_of(rf"(supplier|vendor)_{NUMBER} proveedor fornitore fornecedor leverancier leverantor dostawca"),
        ],
    ),
    "family": Detail(
        "text",
        [
            any_of(rf"({THING}_)?family famille familia famiglia (teile)?familie"),
            any_of(rf"{THING}_(group|category|gruppe) warengruppe commodity(_group)?"),
        ],
        on_lines=True,
    ),
    "like": Detail(
        "part",
        [any_of(rf"like(_{THING})? similar_(to|{THING}) reference_material referenzmaterial")],
        plans_alone=True,
    ),
    "price": Detail(
        "number",
        [
            any_of(r"(unit|standard|std|moving_(average|avg)|average|avg|purchase)_(price|cost)(_\w{3})? unit_value"),
            any_of(r"(price|cost)(_per_unit|_each)?(_(eur|usd|gbp|chf|sek|nok|dkk|pln|czk|inr|cad|aud|in_\w+))?"),
            any_of(r"(einzel|stuck|standard|einkaufs|ek_|gleitender_)?preis(_eur)? (prix|cout)(_unitaire)?(_ht)? pmp"),
            any_of(r"(precio|prezzo|preco|cost[eo]|custo)(_unitario)? (stuk|kost)?prijs (enhets)?pris cena hinta цена"),
            any_of(r"(item|part|last|list|net|replacement|cost)_(price|cost)"),
            any_of(r"(preco|precio|prezzo|cost[eo]|custo|valor|prix|cout)_(unit|un|u|medio|moyen) (цена|cena)(_\w+)?"),
            any_of(r"(birim_)?fiyat harga(_satuan)? egysegar pret(_unitar)? 单价"),
            any_of(r"(price|cost|value)_per_(item|piece|pc|unit) ek (buying|landed|valuation|unit)_(price|rate|cost)"),
        ],
        on_lines=True,
    ),
    "lead_time": Detail(
        "time",
        [
            mentioning(_LEAD, but=_NO_LEAD_TIME),
            mentioning(r"deliv\w*_time replenishment_time tempo_di_\w+ prazo ledtid leveringstid czas_dostawy"),
            mentioning(r"(procurement|supply|resupply)_(time|days) beschaffungszeit (tiempo|tempo)_de_entrega"),
            mentioning(r"(delivery|lead)_(days|weeks|months|period) days_to_deliver\w* срок_поставки toimitusaika"),
        ],
        on_lines=True,
    ),
    "on_hand": Detail(
        "number",
        [
            mentioning("on_hand soh qoh in_stock unrestricted frei_verwendbar", but=_NO_STOCK),
            any_of(r"(current_|closing_|total_|available_)?(stock|inventory|balance)(_qty|_quantity|_level|_balance)?"),
            any_of(r"(lager|ist_)?bestand (qty|quantity)_available existencias? giacenza voorraad estoque lagersaldo"),
            any_of("stock_actu[ae]l (qte_|quantite_)?en_stock (running|closing)_balance saldo solde"),
            any_of(r"(physical|free|bin|warehouse)_(stock|inventory) available(_qty|_quantity)? free_to_use"),
            any_of(r"(stock_)?disponibi?le verfugbar(er_bestand)? libre_utili[sz]a[ct]ion"),
            any_of(
                r"bal(ance)?(_qty)? qty_bal(ance)? estoque_(total|atual) остаток stan(_magazynowy)? stok beholdning"
            ),
            any_of(r"lagermenge (inventory|stock)_count (qty|quantity)_in_(store|inventory) current_(qty|quantity)"),
        ],
        "summed",
    ),
    "on_order": Detail(
        "number",
        [
            mentioning(r"on_order open_(orders?|pos?|purchase\w*) due_in bestellbestand offene_bestell\w+"),
            any_of("(qte_|quantite_)?en_commande en_pedido in_ordine in_bestelling in_transit bestellt"),
        ],
        "summed",
    ),
    "min_order": Detail(
        "number",
        [
            mentioning(r"moq min(imum)?_(order|lot|purchase)\w* mindest(bestell|los)\w* (commande|pedido)_minim\w+"),
            any_of(r"mindestmenge min(imum)?_(buy|lot) lot_minimum"),
        ],
    ),
    "pack": Detail(
        "number",
        [
            any_of(
                r"pack(age|ing)?(_size|_qty|_quantity)? (order_)?multiple rounding_value (qty|units)_per_(pack|box)"
            ),
            any_of(
                r"(qty|quantity|purchase|lot)_multiple (box|carton|case)_(qty|quantity|size) (std|standard)_pack\w*"
            ),
            any_of(
                r"rounding(_qty|_quantity)? order_increment spq multiple?o?_de_(commande|pedido) pcs_per_(pack|box)"
            ),
            any_of(r"(qty|quantity|units|pieces)_per_(pack\w+|carton|case) pack(ing|aging)_unit gebinde(grosse)?"),
            any_of(r"(order_|buy_|sold_)?(in_)?multiples?(_of)? bestellvielfaches"),
            any_of("verpackungseinheit vpe rundungswert conditionnement colisage embalaje confezione"),
        ],
    ),
    "service": Detail(
        "share",
        [
            mentioning(r"service_(level|target) csl \w*servicegrad lieferbereit\w*", but="date in last life"),
            any_of(r"(target_|own_)?service sl (taux|niveau|nivel|livello)_d[ei]_servi\w+"),
        ],
    ),
    "current_min": Detail(
        "number",
        [
            any_of(r"(current_)?(min(imum)?(_stock|_level|_qty)*|reorder_(point|level)|rop) (stock|bestand)_min\w*"),
            any_of(r"min(imum)?_(stock_|inventory_)?(level|qty|quantity) re_order_(point|level)(_qty)?"),
            any_of(r"(estoque|existencia)_minim[oa] ponto_de_(pedido|reposicao|encomenda) punto_di_riordino"),
            any_of("meldebestand mindestbestand point_de_commande punto_de_pedido bestelpunt scorta_minima"),
        ],
        "summed",
    ),
    "current_max": Detail(
        "number",
        [
            any_of(r"(current_)?max(imum)?(_stock|_level|_qty)* (stock|bestand)_max\w* order_up_to(_level)?"),
            any_of(r"hochstbestand maximalbestand scorta_massima (estoque|existencia)_maxim[oa] max(imum)?_quantity"),
        ],
        "summed",
    ),
    "override": Detail(
        "number", [mentioning(r"override manual_(rop|min|reorder_point) ubersteuerung")], "own", plans_alone=True
    ),
    "override_max": Detail(
        "number", [any_of("override_max(imum)? max(imum)?_override manual_max")], "own", plans_alone=True
    ),
    "price_suspect": Detail("flag", [any_of("price_suspect suspect_price")]),
    "start": Detail(
        "period",
        [
            any_of(r"(start|launch|introduction|commissioning|installation|in_service)(_date|_period)? introduced"),
            any_of(r"in_(use|service)_(since|from) first_use(d|_date)? startdatum inbetriebnahme mise_en_service"),
        ],
    ),
    "reserved": Detail(
        "number",
        [
            any_of(r"(qty_|quantity_|stock_)?(reserved|allocated|committed)(_qty|_quantity|_stock)?"),
            any_of(r"reservations? reserviert\w*(_bestand|_menge)? (qte_|quantite_|stock_)?reservee?"),
            any_of(r"(stock_|cantidad_)?reservad[oa] impegnato riservato gereserveerd back_order(s|ed)?(_qty)?"),
        ],
        "summed",
    ),
    "installed": Detail(
        "number",
        [
            any_of(r"(total_|qty_|quantity_|units_|number_|no_)?installed(_base|_total|_qty|_quantity|_units)?"),
            any_of(r"install_base (installed_)?population fleet_size verbaut\w*(_menge)? parc_installe"),
        ],
        "own",
    ),
    "failure_rate": Detail(  # of one installed unit
        "rate",
        [mentioning(r"failure_rate failures_per afr ausfallrate taux_de_(panne|defaillance) tasa_de_fall\w+", "mtbf")],
        plans_alone=True,
    ),
    "mtbf": Detail("time", [mentioning("mtbf mttf mtbur mean_time_(between|to)_failures?")], plans_alone=True),
    "downtime_cost": Detail(
        "rate",
        [
            mentioning(r"(down_time|outage|stoppage|stock_out|shortage)_costs? cost_of_down_time"),
            mentioning(r"(ausfall|stillstands?)kosten cout_d_arret coste_de_parada"),
        ],
        plans_alone=True,
    ),
    "repair_time": Detail(
        "time",
        [
            mentioning(r"repair_(lead_|cycle_)?(time|tat|lt|turnaround|days|weeks|months) turn_around_time"),
            mentioning(r"reparatur(zeit|dauer) (delai|temps|tiempo)_de_repara\w+"),
        ],
        plans_alone=True,
    ),
    "scrap_share": Detail(
        "share", [any_of(r"(scrap|condemnation)_(share|rate|percent(age)?|pct|fraction) ausschuss(quote|anteil)")]
    ),
    "in_repair": Detail(
        "number",
        [any_of(r"(qty_|quantity_|units_)?(in|under|at|out_for)_repair(_qty)? in_reparatur en_reparation")],
        "summed",
    ),
    "override_until": Detail("day", [any_of(r"override_(valid_)?(until|till|to|ends?|expir\w+)(_date)?")], "own"),
    "last_order_date": Detail(
        "day",
        [
            any_of(r"(last_time_buy|ltb|last_buy|final_order|end_of_(sale|supply))(_date|_by)?"),
            any_of(r"last_order_(date|by) letztbestell\w+"),
        ],
    ),
    "needed_until": Detail(
        "day",
        [
            any_of(r"(needed|required|support(ed)?|in_(use|service))_(until|till) end_of_(support|service)"),
            any_of(r"(retirement|decommission(ing)?)_date benotigt_bis"),
        ],
    ),
    "set_size": Detail(  # units taken at once
        "number",
        [
            any_of(r"(set|kit)_(size|qty|quantity) (used_|taken_)?in_sets?_of (taken|used)_at_once satz(grosse|menge)"),
            any_of(r"(qty|quantity|units|pcs|pieces|no|number)_(per_)?(set|assembly|assy|equipment|machine|asset) qpa"),
            any_of(r"(menge|stuck|anzahl)_(je|pro)_(satz|baugruppe|maschine|anlage) einbaumenge bom_(qty|quantity)"),
            any_of(r"(qte|quantite)_par_(jeu|ensemble|equipement) cantidad_por_(juego|conjunto|equipo)"),
        ],
    ),
    "lead_time_spread": Detail(
        "share", [any_of(r"(lead_time|lt)_(spread|variability|variation|cv)(_percent|_pct)? lieferzeit_streuung")]
    ),
    "use_up": Detail(  # whether a replaced part's stock can serve for its successor
        "flag", [any_of(r"use_up(_old)?(_stock)?(_first)? use_(old|existing)_stock interchangeable aufbrauchen")]
    ),
    "erp_id": Detail(  # the ERP system's own ID of the reordering rule
        "text", [any_of("(erp|rule|reordering_rule)_id")], "own", cells=r"\.stock_warehouse_orderpoint_"
    ),
}
DAYS = tuple(name for name, detail in DETAILS.items() if detail.kind == "day")
RATES = tuple(name for name, detail in DETAILS.items() if detail.kind == "rate")
TIMED = (*(name for name, detail in DETAILS.items() if detail.kind == "time"), *RATES)
