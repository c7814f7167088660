"""The words of headings, as patterns over lower-case text without accents.

They are in English, Spanish, French, Portuguese and Indonesian, with some German, and as the tools
of ICES, FAO, JABBA, SPiCT and CMSY write them.
"""


def _any_of(*lines: str) -> str:
    return rf"\b(?:{'|'.join(lines)})\b"


# Long words that headings run together with others, as in "surveyspring" and "totalcatch".
JOINED = (
    r"surveys?|cpue|landings|discards|abundance|effort"
    r"|(?:catch|index|biomass)(?!e[sd]?\b|a\b|abil|ment)"
)
YEAR = _any_of(
    "years?|yrs?|yy|yyyy|time|time ?[cie]|season|dates?|anos?|anio|annees?|an|anno|jahr|jaar",
    "saison|temporada|fecha|data|safra|tahun|thn|tanggal|period[eo]?",
)
PERIOD = _any_of(
    "months?|mon|mm|mes|mois|bulan|monat|quarters?|qtr|^q$|trimestre|trim|triwulan|kuartal|quartal",
    "weeks?|semana|semaine|minggu|semest(er|re)|half|season|seas|period[eo]?|musim|saison",
    "(survey|index|cpue) time$|timing",
)
CATCH = _any_of(
    "catch|catches|landings?|landed|caught|yield|harvest|removals|captures?|capturas?|prises?|caton",
    "desembarques?|desembarcos?|descargas?|debarquements?|tangkapan|pendaratan|fang|fangst|fange",
    r"obs ?c|^ct$|^tc|^tl|^land$|^c obs$|^cobs$",
)
LANDINGS = _any_of(
    "landings?|landed|land|desembarques?|desembarcos?|descargas?|debarquements?|pendaratan"
)
# Taken from the stock, but perhaps not counted in a column of catch.
OTHER_REMOVALS = _any_of(
    "discards?|discarded|disc|descartes?|rejets?|rejeicoes|rejeicao|devolucoes|buangan|by ?catch",
    "ibc|bms|unallocated|unreported|misreported|iuu|illegal|recreational|recreativa|unwanted",
)
# A catch, where no column is called one.
AMOUNT = _any_of(
    "production|produccion|producao|produksi|quantity|quantite|cantidad|quantidade|volume|tonnage",
    "^weight$|^peso$|^poids$|^berat$|^c$",
)
INDEX = _any_of(
    "n?cpues?|lpue|cpua|pue|wpue|npue|index|indexes|indices?|indeks|idx|abundance|abundancia",
    r"abondance|kelimpahan|surveys?|survei|campagnes?|campanas?|campanhas?|cruceros?|obs ?i",
    r"catch ?rates?|catch effort|rendimientos?|rendements?|rendimentos?|laju tangkap(an)?",
    r"(taux|tasas?|taxas?) de capt\w+|^i \d+$|^it$|^[cy] [ef]$",
    r"(catch|landings?|yield|capturas?|captures?|prises?|tangkapan) (per|por|par)"
    r" (?!year|annum|season|an\b|ano|annee|tahun|fleet|gear|month|quarter)\w+",
    r"(catch|landings?) by (unit|effort|day|hour|trip|tow|haul)",
)
# An index, where no column is called one.
STOCK_SIZE = _any_of(
    "t?biomass|biomasa|biomasse|biomassa|ssb|tsb|stock ?size|^bt$|^b$|^i$|^u$|^tb$|^stock$",
    "density|densidad|densite|densidade|b bmsy",
    r"acoustic|\w*ibts|bits|bts|medits|evhoe|\w*gfs|nefsc|uwtv",
)
EFFORT = _any_of(
    "effort|esfuerzo|esforco|upaya|aufwand|hooks|days|hours|trips?|vessels|boats|obs ?e|eff",
    "anzuelos|anzois|hamecons|dias|jours|horas|heures|viajes|viagens|marees|hari|kapal",
    "fishing time",
)
CV = _any_of("cvs?|rse|coef\\w* (of|de) varia\\w+")
STANDARD_ERROR = _any_of(
    r"se|s e|sd|s d|sem|stdev|std ?(err|dev)\w*|(log|ln)(se|sd)|(se|sd)log|err|errors?|erreur|erro",
    r"deviation|desviacion|desvio|ecart type|galat|simpangan|sigma|^ee$|^std$",
)
INTERVAL = _any_of(
    "lower|upper|low|high(?! seas)|lo|hi|lcl|ucl|lci|uci|ci|cl|ic|lwr|upr|lb|ub|ll 95|ul|min|max",
    "minimum|maximum|inf|sup|inferi(or|eure?)|superi(or|eure?)|bawah|atas|bounds?|percentile",
    "quantile|conf|confidence|[lu] (80|90|95)|[pq] (0?25|0?5|10|75|90|95|975)$|2 5$|97 5$",
)
COUNT = _any_of(
    r"^n$|^n (?!sea|atl|pac)\w+|nobs|n obs|samples?|sampled|records|hauls|tows|stations?|sets",
    "observations|lances|muestras|amostras|traits|echantillons|sampel|(number|no|num|nb) (of|de)",
)
# Counted both as samples and as effort.
OPERATIONS = _any_of("hauls|tows|sets|lances|traits|^f$")
# About an index, and so not one itself.
ABOUT_A_SURVEY = (
    r"\b(surveys?|cpue|index|indice|campagne|campana) (\d+ )?(id|code|name|type|area|days?"
    r"|doy|jday|julian|start|end|effort|vessels?|hours|hooks|trips|duration|coverage|weighting|flag"
    r"|q)$|\b(dia|jour|day) (de |del |of )"
)
TIME_OF_A_SURVEY = rf"{INDEX} (\d+ )?(month|mes|mois|bulan|quarter|week|date|fecha|time|timing)$"
RATE = _any_of(
    r"(harvest|exploitation|discards?|growth|change|sampling) ?(rates?|ratio|fraction)",
    "^f$|fbar|^hr$|exploitation",
    "f ?f?msy|mortality|mortalidade?|mortalite|fishing ?pressure|ratio|share|proportion|prop",
    "percent(age)?|pct|porcentaje|pourcentage|persen|change|^rate$",
)
MODELLED = _any_of("pred|predicted|fitted|fit|expected|smooth(ed)?|moving|running|rolling|log|ln")
LOGARITHM = r"(?<!delta )\b(log|ln|logarit\w*|logged)\b(?! ?(books?|normal))"
# Worked out from the data, or about something else.
UNRELATED = _any_of(
    "var|variance|tac|quotas?|cuotas?|kuota|limits?|advice|advised|blim|bpa|btrigger|msy",
    "^bmsy|prices?|precios?|prix|precos?|harga|cpi|fuel",
    "exports?|imports?|aquaculture|consumption",
    "notes?|comments?|remarks?|flag|status|stdevfac ?[cie]?|time end|end time",
    "residuals?|resid|lag|lagged|forecast|projected|cumulative|cum|acumulad[ao]|anomaly|previous",
    r"temp|temperatur[ea]?|suhu|sst|salinity|oxygen|chl|chlorophyll|rain(fall)?|wind|nao|amo|enso"
    r"|pdo|soi|oni|nino|upwelling|climate|latitude|longitude|lat|lon|condition|maturity",
    r"(mean|average|avg) (length|weight|size|age|depth)(?! per)|^(survey )?(length|depth)|talla",
    r"^(id|code|key|age|type|area|region|zone|version)$|(?<=\w )(code|key|id)$",
    MODELLED,
)
# Of a part of the stock only.
YOUNG_FISH = _any_of(r"recruits?|recruitment|rec|juveniles?|larvae|larval|age \d+|reclut\w+|yoy")
MONEY = _any_of(
    r"values?|valor|valeur|nilai|\w*verdi|\w*wert|revenues?|income|earnings|turnover|sales|costs?",
    "ingresos|importe|receitas?|recettes?|chiffre d affaires|pendapatan|umsatz",
)
CURRENCY = _any_of(
    "usd|eur|euros?|gbp|dollars?|dolares|reais|rupiah|rupees?|rp|idr|nok|dkk|isk|fcfa|zar|jpy|yen"
)
# Elsewhere than in a unit's brackets, these may be fish, places or weights.
CURRENCY_IN_BRACKETS = _any_of("soles|pesos|rand|kr|kroner|sek|cad|aud|nzd|brl|inr|francs?|cfa")
# The one column of numbers in a long table.
VALUE = r"(obs|obs value|values?|valor|valeur|nilai|data|amount|estimate|observation|tsvalue|x|y)"
TOTAL = _any_of(
    r"(grand |sub ?)?tota(ls?|les?|ux|is)|tot|sum|all|overall|combined",
    "gesamt|summe|suma|soma|jumlah",
)
ASSESSED = _any_of("ssb|tsb|tbiomass|stock|spawning|^b$|bmsy")
NOMINAL = _any_of("nominale?|raw|unstandardi[sz]ed|brute?|geom|geometric")
STANDARDISED = _any_of(r"standardi[sz]e\w*|std|stand|glm|gam|estandarizad[ao]|padronizad[ao]|baku")
FLEET = _any_of(
    r"trawl\w*|gill ?nets?|long ?lin\w+|sein\w+|purse|hand ?lines?|traps?|pots?|dredges?|nets?",
    "lines?|hook|troll|bait ?boat|inshore|offshore|coastal|artisanal|artesanal|industrial|research",
    "commercial|sport|foreign|domestic|others?|otros|autres|outros|fleet|flota|flottille|frota",
    "gear|arrastre|arrasto|palangre|espinhel|cerco|enmalle|chalut|senne|filet|pukat|jaring|pancing",
    "rawai|[a-z]{0,3}ll|ps|bb|gn|otb|tbb|hl",
)
# Tells one index from another.
PLACE_OR_SEASON = _any_of(
    r"(north|south|east|west)\w*|[nsew]|nor[dt]e?|su[drl]|area|zone|spring|summer|autumn|fall|winter",
    r"q|[a-d]|\d+|old|new|early|late|relative|mean|scientific|bottom|fishery|adults?|exploitable",
)

# Of these, what a heading's "upper", "N" or "SE" may be a neighbour of.
PLACE = _any_of(r"(north|south|east|west)\w*|[nsew]|[ns][ew]|middle|central|inner|outer")
ESTIMATE = _any_of("mean|median|average|avg|est|estimated?|value")
FILLER = _any_of(
    "tota(l|les?)|annual|anual|annuel(le)?s?|reported|nominal|in|en|em|de|of|per|year|yr|y|a",
    "annum|hasil|dalam|live weight|obs|observed",
)

# Units.
TONNES = (
    "metric ton(?:ne)?s?|toneladas? metricas?|tonnes? metriques?|q tlw|t|mt|tm|tons?|tonnes?|tonnen"
    "|toneladas?"
)
KILOGRAMS = "kgs?|[kq]u?ilo(?:gram(?:me|o|a|m)?)?s?"
POUNDS = "lbs?|pounds?|libras?|livres?|pon"
FISH = (
    "fish|numbers?|nos?|num|n|ind|individu(?:al|o)?s?|pieces|pcs|numeros?|nombres?|ejemplares"
    "|peces|peixes|poissons|ekor|stuck|anzahl"
)
THOUSAND = "k|thousands?|thou|tsd|tausend|mil|miles|milhar(?:es)?|mille|milliers?|ribu(?:an)?"
MILLION = "m|millions?|mill|mln|mio|millionen|millon(?:es)?|milhao|milhoes|juta(?:an)?"

# Columns that tell the rows of one year apart.
STOCK_LABEL = _any_of(
    "stocks?|fishstock|stockid|species|sp|spp|especies?|especes?|spesies|jenis ikan|stok|taxon",
    "scientific|common ?name|population|alpha",
)
VERSION_LABEL = _any_of(
    "assessment|assessid|scenario|run|model|version|purpose|source|units?|measure|iter"
)
INDEX_LABEL = _any_of("series|serie|variable|indicator|fleet|gear|name|type|tsid")
UNIT_LABEL = _any_of("units?|unidad(es)?|unites?|unidades?|satuan|einheit|measure|uom")
REMARK = _any_of("notes?|comments?|remarks?|flags?|status|symbol|^s$")
FORECAST = _any_of(r"forecasts?|projections?|projected|proyecc\w+|previs\w+|proyeksi|scenarios?")
