"""The made-up fishery in many layouts, after those of ICES, FAO, JABBA, SPiCT and CMSY.

A case is one file's content, or several by name. `READ` must give the clean series unasked, and
`ASKED` must ask, with one set of the answers giving it.
"""

import datetime

import numpy as np

from .made_up_tables import (
    CATCH,
    CV,
    DISCARDS,
    EFFORT,
    GILLNET,
    INDEX,
    LANDINGS,
    NOISE,
    OTHER_CATCH,
    OTHER_INDEX,
    STEP,
    SURVEY,
    TRAWL,
    YEAR,
    changed,
    down,
    each,
    lines,
    ods,
    once_a_year,
    rows_of,
    sheet,
    split,
    xlsx,
)

CLEAN = down("year,catch,cpue", YEAR, CATCH, INDEX)
CATCHES, INDICES = down("Year,Catch", YEAR, CATCH), down("year,cpue", YEAR, INDEX)
DATA = sheet("year,catch,cpue", YEAR, CATCH, INDEX)
OTHER = sheet("year,catch,cpue", YEAR, OTHER_CATCH, OTHER_INDEX)
LOW, HIGH = (INDEX * np.exp(-2 * CV)).round(2), (INDEX * np.exp(2 * CV)).round(2)
F = (CATCH / INDEX / 4000).round(3)
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905
QUARTERS, MONTHLY = split(4), split(12)
SAG = (
    "AssessmentKey,AssessmentYear,StockKeyLabel,SpeciesName,Year,Low_Recruitment,Recruitment,"
    "High_Recruitment,Low_StockSize,StockSize,High_StockSize,StockSizeUnits,TBiomass,Catches,"
    "Landings,OfficialLandings,Discards,IBC,Low_FishingPressure,FishingPressure,Blim,FMSY"
)


def sag(key, stock, catches, landings, discards, size, total=np.nan):
    recruits = (9e4 * NOISE[2]).round()
    official = (landings * 0.9 * NOISE[3] ** 0.1).round()
    return rows_of(
        *(key, 2021, stock, f"Gadus {stock}", YEAR, recruits // 2, recruits, recruits * 2),
        *(size * 0.7, size, size * 1.4, "tonnes", total, catches, landings, official, discards),
        *(0, F / 2, F, 900, 0.3),
    )


def beside(headings, *columns):
    """The clean table with more columns."""
    return down(f"year,catch,cpue,{headings}", YEAR, CATCH, INDEX, *columns)


def headed(headings, separator=","):
    return down(headings, YEAR, CATCH, INDEX, separator=separator)


def stacked(headings, *parts):
    return "".join(down(headings * (n == 0), *part) for n, part in enumerate(parts))


def across(corner, *rows, shape="{}"):
    return lines([[*corner, *each(shape)], *([*labels, *values] for *labels, values in rows)])


def fishstat(*rows):
    corner = "Country (Name),ASFIS species (Name),FAO major fishing area (Name),Unit (Name)"
    flags = changed([""] * YEAR.size, {2: "E", 9: "F"})
    body = [
        [
            *labels,
            "Tonnes - live weight",
            *(x for pair in zip(values, flags, strict=True) for x in pair),
        ]
        for *labels, values in rows
    ]
    total = sum(values for *_, values in rows)
    body.append(["Totals - Tonnes - live weight", "", "", "", *(x for t in total for x in (t, ""))])
    heading = [*corner.split(","), *(x for year in each("[{}]") for x in (year, "S"))]
    return lines([heading, *body]) + "\nFAO. 2022. Fishery and Aquaculture Statistics.\n"


def coded(heading, values):
    return down(f"Year,{heading}", YEAR, values)


READ = {
    # Columns that are not what a word in their heading says.
    "survey dates": beside("survey date", each("{}-06-15")),
    "dates as numbers": beside("survey_dt,index date", each("{}0615"), each("15/06/{}")),
    "dates as a spreadsheet's days": beside("survey", 35200 + 365 * STEP + STEP % 7),
    "dates called an index": beside("index2", YEAR + 0.75),
    "day and month of the survey": beside("survey day,survey month", 150 + STEP % 9, 5 + STEP % 2),
    "sample sizes": beside("cpue_n,survey hauls,n_index", *(60 * NOISE[:3]).round()),
    "errors": beside("cpue_se,CPUE (SD),index.cv,se_log", CV * INDEX, CV * INDEX, CV, CV),
    "named ends": beside("cpue_2.5%,cpue_97.5%,index L95,index U95", LOW, HIGH, LOW, HIGH),
    "nameless ends": down("year,catch,index1,index2,index3", YEAR, CATCH, LOW, INDEX, HIGH),
    "rates": beside("harvest rate,catch/biomass,F,catch change (%),cpue %", F, F, F, F, NOISE[0]),
    "FLR's harvest": beside("harvest", F),
    "a copy of the index": beside("index (scaled)", (INDEX / INDEX.mean()).round(3)),
    "a copy of the catch": beside("catch (kg),landings", CATCH * 1000, CATCH),
    "the catch called an index": beside("index", CATCH / CATCH.mean()),
    "row numbers called index": down("index,year,catch,cpue", STEP + 40, YEAR, CATCH, INDEX),
    "other indices": beside("price index,NAO index,survey temperature", *NOISE[:3]),
    "a model's columns": beside(
        "predicted cpue,cumulative catch,log index", NOISE[0], CATCH.cumsum(), F
    ),
    "value and quota": beside("landings value,catch limit,TAC", CATCH * 3, CATCH + 99, CATCH + 50),
    "text called catch": beside("catch type,survey name,catch unit", "official", "IBTS", "t"),
    "parts of the index": down(
        "year,catch,survey north,survey south,survey",
        *(YEAR, CATCH, INDEX * TRAWL / CATCH, INDEX * GILLNET / CATCH, INDEX),
    ),
    "recruits beside the index": beside("recruitment index", NOISE[0]),
    "two efforts beside the index": beside("days,vessels", EFFORT, (9 * NOISE[0]).round()),
    "year of the assessment": down("AssessmentYear,Year,catch,cpue", 2021, YEAR, CATCH, INDEX),
    "date of entry": down(
        "year,catch,date entered,cpue", YEAR, CATCH, each("{}-02-01", YEAR + 1), INDEX
    ),
    "a code beside the index": {
        "a": CATCHES,
        "b": down("year,ship,Biomass", YEAR, 1 + STEP // 9, INDEX),
    },
    "ends of the catch": beside("catch lower,catch upper", CATCH * 0.8, CATCH * 1.1 + 9),
    "a prediction of the landings": down(
        "year,ICES landings,Predicted catch for the advice,index", YEAR, CATCH, TRAWL, INDEX
    ),
    "trips that landed": down("year,cod landings,landing trips", YEAR, CATCH, EFFORT),
    "the survey's error": down("year,catch,biomass,survey SE", YEAR, CATCH, INDEX, CV * INDEX),
    "tonnes and pounds": down(
        "year,Metric Tons,Pounds,cpue", YEAR, CATCH, (CATCH * 2204.62).round(), INDEX
    ),
    "lb beside ub": beside("cpue_lb,cpue_ub", LOW, HIGH),
    "the catch in pounds too": down(
        "year,catch (t),catch (lb),cpue", YEAR, CATCH, (CATCH * 2204.62).round(), INDEX
    ),
    "effort under any name": beside("xq", EFFORT),
    "one area called upper": headed("year,Catch Upper Bay,cpue"),
    "two countries in a bracket": headed("year,catch (USA/Canada),cpue"),
    "pounds an hour": headed("year,landings_lb,cpue_lb_hr"),
    "a fleet's value": down("year,trawl landings,landings value,cpue", YEAR, CATCH, TRAWL, INDEX),
    # Totals.
    "landings, discards and catch": down(
        "Year,Landings,Discards,Catch,Index", YEAR, LANDINGS, DISCARDS, CATCH, INDEX
    ),
    "fleets and a bare total": down(
        "Year,Spain,France,Total,CPUE", YEAR, TRAWL, GILLNET, CATCH, INDEX
    ),
    "named fleets and their total": down(
        "Year,Catch trawl,Catch gillnet,Total,CPUE", YEAR, TRAWL, GILLNET, CATCH, INDEX
    ),
    "a total over one fleet": down("Year,Trawl catch,Total catch,CPUE", YEAR, TRAWL, CATCH, INDEX),
    "totals within totals": down(
        "Year,Spain,France,Landings,Discards,Catch,CPUE",
        *(YEAR, TRAWL // 2, LANDINGS - TRAWL // 2, LANDINGS, DISCARDS, CATCH, INDEX),
    ),
    "a JABBA catch file": {"catchX.csv": coded("Total", CATCH), "cpueX.csv": coded("JPN", INDEX)},
    # Headings.
    "Spanish": headed("Año;Captura (t);Índice de abundancia", ";"),
    "Spanish rates": headed(
        "Temporada,Desembarque total (toneladas),Captura por unidad de esfuerzo"
    ),
    "French": headed("Année,Prises (tonnes),Indice d'abondance"),
    "French rates": headed("An,Captures totales,Rendement (kg/h)"),
    "Portuguese": headed("Ano,Produção (t),Índice de abundância"),
    "Indonesian effort": down("Tahun,Produksi (ton),Upaya (trip)", YEAR, CATCH, EFFORT),
    "Indonesian rates": headed("Tahun,Tangkapan,Hasil tangkapan per upaya"),
    "number of vessels": down("year,catch,Number of vessels", YEAR, CATCH, EFFORT),
    "capitals": headed("YEAR,CATCH_MT,CPUE_KG_HR"),
    "letters": headed("yr,C,I"),
    "ICES": headed("Year,Landings,SSB"),
    "a survey's name": headed("Year,Landings,NS-IBTS Q1"),
    "a rate by its unit": headed("Year,Catch (t),kg/hour"),
    "hooks": headed("Year,Yield,No. per 1000 hooks"),
    "SPiCT in lower case": down("timec,obsc,timei,obsi", YEAR, CATCH, YEAR + 0.5, INDEX),
    "SPiCT effort": down("timeC,obsC,timeE,obsE", YEAR, CATCH, YEAR, EFFORT),
    "line breaks": headed('"Fishing\nyear","Total\ncatch\n(t)","Survey\nindex"'),
    "three rows": headed("Fishing,Total,Survey\nyear,catch,index\n,(t),(kg/tow)"),
    "groups over headings": down(
        ",Catch (t),,,CPUE,\nYear,Trawl,Gillnet,Total,Mean,CV",
        YEAR,
        TRAWL,
        GILLNET,
        CATCH,
        INDEX,
        CV,
    ),
    "groups beside the year": down(
        "Table 3. Cod\nYear,Survey,,,Landings\n,Low,Index,High,tonnes",
        YEAR,
        LOW,
        INDEX,
        HIGH,
        CATCH,
    ),
    "a title in the second column": ",Catch and effort of cod\n" + CLEAN,
    "facts above": "Stock:,cod\nFirst year:,1996\nLast year:,2020\n\n" + CLEAN,
    # Time.
    "a later survey year": down(
        "year,catch,survey year,cpue", YEAR, CATCH, YEAR[::-1], INDEX[::-1]
    ),
    "tables side by side": down("Year,Catch,,Year,CPUE", YEAR, CATCH, "", YEAR[::-1], INDEX[::-1]),
    "values before their years": down("catch,year,cpue,year", CATCH, YEAR, INDEX[::-1], YEAR[::-1]),
    "a survey within the season": down(
        "season,catch,survey date,index", each("{}/{:02}"), CATCH, each("{}-02-10", YEAR + 1), INDEX
    ),
    "an index before the catch": "year,catch,cpue\n1994,,3\n1995,NA,3\n" + headed(""),
    "decimal commas in years": {
        "a": CATCHES,
        "b": down("time;index", each("{},5"), INDEX, separator=";"),
    },
    "dated surveys": {"a": CATCHES, "b": down("Date,Survey index", each("14 May {}"), INDEX)},
    "two digits beside four": {
        "a": CATCHES,
        "b": down("yy,cpue", [y[2:] for y in each("{}")], INDEX),
    },
    "two-digit seasons": down("season,catch,cpue", [s[2:] for s in each("{}/{:02}")], CATCH, INDEX),
    "flagged years": down(
        "year,catch,cpue", changed(YEAR, {23: "2019a", 24: "2020 (p)"}), CATCH, INDEX
    ),
    "months": down("year,month,catch,cpue", *MONTHLY, INDEX.repeat(12)),
    "named months": down(
        "Año,Mes,Captura,CPUE", MONTHLY[0], MONTHS * 25, MONTHLY[2], once_a_year(12, 5)
    ),
    "months in one cell": down(
        "date,catch,cpue",
        [f"{y:.0f}-{m:02}" for y, m, _ in zip(*MONTHLY, strict=True)],
        *(MONTHLY[2], once_a_year(12, 0)),
    ),
    "quarters in one cell": down(
        "period,catch,cpue",
        [f"{y:.0f} Q{q}" for y, q, _ in zip(*QUARTERS, strict=True)],
        *(QUARTERS[2], once_a_year(4, 2)),
    ),
    "quarters as decimals": {
        "a": down("timeC,obsC", QUARTERS[0] + (QUARTERS[1] - 1) / 4, QUARTERS[2]),
        "b": down("timeI,obsI", YEAR + 0.25, INDEX),
    },
    "quarters under one year": down(
        "year,qtr,catch,cpue",
        np.where(QUARTERS[1] == 1, QUARTERS[0], np.nan),
        *QUARTERS[1:],
        once_a_year(4, 1),
    ),
    "quarters shared out": down(
        "year,season,catch,cpue", *QUARTERS[:2], CATCH.repeat(4) / 4, once_a_year(4, 0)
    ),
    "quarters and their total": stacked(
        "year,quarter,catch,cpue", (*QUARTERS, once_a_year(4, 0)), (YEAR, "Total", CATCH, "")
    ),
    "a last year of one quarter": down("year,quarter,catch,cpue", *QUARTERS, once_a_year(4, 0))
    + "2021,1,90,\n",
    "quarters of effort": down(
        "year,quarter,catch,effort", *QUARTERS, EFFORT.repeat(4) * QUARTERS[1] / 10
    ),
    "one fleet's effort": down(
        "year,trawl,net,total catch,trawl days", YEAR, TRAWL, GILLNET, CATCH, TRAWL / INDEX
    ),
    "quarters across": down("Year,Q1,Q2,Q3,Q4,CPUE", YEAR, *QUARTERS[2].reshape(-1, 4).T, INDEX),
    "months across": down(
        f"Year,{','.join(MONTHS)},Total,CPUE", YEAR, *MONTHLY[2].reshape(-1, 12).T, CATCH, INDEX
    ),
    "quarters as pandas writes them": down(
        "year,quarter,catch,cpue",
        each("{}.0", QUARTERS[0]),
        each("{}.0", QUARTERS[1]),
        QUARTERS[2],
        INDEX.repeat(4),
    ),
    "a survey that lacks a date": beside(
        "survey date", changed(each("{}-06-15"), {3: "", 5: "June"})
    ),
    "dates of two digits": {
        "a": CATCHES,
        "b": down("date,index", each("15/06/{:02}", YEAR % 100), INDEX),
    },
    # Long form, and years across.
    "long form": stacked(
        "year,variable,value,unit", (YEAR, "catch", CATCH, "t"), (YEAR, "cpue", INDEX, "kg/h")
    ),
    "long form with errors": stacked(
        "Name,Type,Time,Obs,CV",
        ("Fleet", "Catch", YEAR, CATCH, 0.01),
        ("Spring", "Index", YEAR + 0.3, INDEX, CV),
    ),
    "one stock, named": down("Stock,yr,ct,bt", "cod", YEAR, CATCH, INDEX),
    "a survey that changes ship": beside("vessel", ["Ada"] * 10 + ["Bo"] * 15),
    "across, as R writes it": across([""], ["Landings", CATCH], ["Survey", INDEX], shape="X{}"),
    "across, with fleets and units": "Cod\n"
    + across(
        ["Series", "Unit"],
        ["Trawl", "t", TRAWL],
        ["Gillnet", "t", GILLNET],
        ["Total", "t", CATCH],
        ["CPUE", "kg/h", INDEX],
    ),
    "across, backwards": lines(
        [["Year", *YEAR[::-1]], ["Catch", *CATCH[::-1]], ["CPUE", *INDEX[::-1]]]
    ),
    "across, named at the end": lines([[*YEAR, "series"], [*CATCH, "catch"], [*INDEX, "cpue"]]),
    "across, with two digits": lines(
        [["year", *each("{:02}", YEAR % 100)], ["ct", *CATCH], ["bt", *INDEX]]
    ),
    "across, twice": across(["Year"], ["Catch", CATCH]) + "\n" + across(["Year"], ["CPUE", INDEX]),
    "FishStat, one row": {"a": fishstat(["Ruritania", "Cod", "Atlantic", CATCH]), "b": INDICES},
    # More below.
    "the index below the catch": f"{CATCHES}\nSurvey\n{INDICES}",
    "captions for headings": f"Catch\n{down('', YEAR, CATCH)}\nCPUE\n{down('', YEAR, INDEX)}",
    "parameters below": CLEAN + "\nparameter,value\nr,0.4\nK,12000\n",
    "ages below": CLEAN
    + "\nNumbers at age\n"
    + down("year,1,2,3", YEAR, *(NOISE[:3] * 900).round()),
    "prices below": CLEAN + "\n" + down("year,price", YEAR, NOISE[0]),
    "a forecast below": CLEAN + "Forecast\n2021,1500,1.8\n2022,1500,1.8\n2023,1500,1.8\n",
    "means below": CLEAN + "\nPeriod,Mean catch\n1996-2000,1193\n2001-2005,2190\n2006-2010,916\n",
    "bare numbers below": CLEAN + "\n2000,1,2,3,4,5,6\n2001,1,2,3,4,5,6\n",
    "parameters above": "parameter,value\nr,0.4\nK,12000\nq,0.0002\n\n" + CLEAN,
    "workings beside the table": xlsx({"s": [DATA[0], [*DATA[1], None, "K", 12000], *DATA[2:]]}),
    "workings under no heading": down(
        "year,catch,cpue,,", YEAR, CATCH, INDEX, np.where(STEP > 9, SURVEY, np.nan), ""
    ),
    "a count under the headings": down("year catch cpue\n25", YEAR, CATCH, INDEX, separator=" "),
    "a title with a comma over workings": "Cod, north\n"
    + down("year,catch,cpue,", YEAR, CATCH, INDEX, SURVEY),
    "workings in a file of indices": {
        "catch.csv": CATCHES,
        "cpue.csv": down("year,JPN_LL,", YEAR, INDEX, SURVEY),
    },
    "a comment after a row": CLEAN.replace("1.56\n", "1.56 # revised, 2004\n"),
    "a span of years above": "# years\n1996 2020\n"
    + down("# year catch cpue", YEAR, CATCH, INDEX, separator=" "),
    "a closing mark": CLEAN + "-9999,0,0\n",
    "settings among the series": "Name,Data\n"
    + across(["Year"], ["Catch", CATCH], ["Abundance index", INDEX])
    + "Duration t,25\nAverage catch over time t,1300\nCV Catch,0.2\nUnits,t\n"
    + lines([["CAL_bins", *range(40)]]),
    "headings on every page": CLEAN.replace("2008,", "year,catch,cpue\n2008,"),
    # Marks.
    "marks for missing": "year,catch,cpue\n1993,...,-99\n1994,-999,…\n1995,n.d.,-1\n" + headed(""),
    "nines for missing": "year,catch,cpue\n1995,99999,9999\n" + headed(""),
    "flags": down(
        "year,catch,cpue",
        YEAR,
        changed(CATCH, {0: "456 E", 1: "784**", 2: "1 183 (p)", 3: "1612¹", 4: "1930F"}),
        changed(INDEX, {0: "2.81*"}),
    ),
    # Files and sheets.
    "errors under any name": {
        "a": CATCHES,
        "b": coded("LL_north", INDEX),
        "c": coded("LL_north", CV),
    },
    "errors first": {"se.csv": coded("X", CV), "cpue.csv": coded("X", INDEX), "catch.csv": CATCHES},
    "errors under the index's name": {
        "catch.csv": CATCHES,
        "cpue.csv": INDICES,
        "cpue_cv.csv": coded("cpue", CV),
    },
    "JABBA in a workbook": xlsx(
        {
            name: sheet("Yr,Longline", YEAR, values)
            for name, values in {"catch": CATCH, "cpue": INDEX, "se": CV}.items()
        }
    ),
    "a hidden sheet": xlsx({"old": OTHER, "data": DATA}, hidden=["old"]),
    "a hidden sheet in ods": ods(
        {"old": sheet("year,index", YEAR, SURVEY), "data": DATA}, hidden=["old"]
    ),
    "the fourteenth sheet": xlsx({**{f"n{n}": [["Notes"]] for n in range(13)}, "data": DATA}),
    "an unrelated sheet": xlsx({"sea": sheet("year,x,y", YEAR.repeat(200), 1.5, 2), "data": DATA}),
    "dates in a workbook": xlsx(
        {
            "s": sheet(
                "year,catch,when,cpue",
                YEAR,
                CATCH,
                [datetime.date(int(y), 7, 1) for y in YEAR],
                INDEX,
            )
        }
    ),
}

ASKED = {
    "an unknown column": headed("year,catch,geom"),
    "upper and lower areas": down("year,Upper,Lower,cpue", YEAR, GILLNET, TRAWL, INDEX),
    "areas in order": down(
        "year,Catch Upper,Catch Middle,Catch Lower,cpue",
        *(YEAR, CATCH - CATCH // 4 - DISCARDS // 2, CATCH // 4, DISCARDS // 2, INDEX),
    ),
    "points of the compass": down("year,N,S,cpue", YEAR, GILLNET, TRAWL, INDEX),
    "south-east": down("year,catch NW,catch SE,cpue", YEAR, LANDINGS, DISCARDS, INDEX),
    "boats that are a fleet": down(
        "year,catch trawlers,catch small boats,cpue", YEAR, TRAWL, GILLNET, INDEX
    ),
    "rec for recreational": down("year,com catch,rec catch,cpue", YEAR, TRAWL, GILLNET, INDEX),
    "a count that is not whole": down("year,catch,cpue_n", YEAR, CATCH, INDEX),
    "a rate called an index": down("year,catch,adults,index", YEAR, CATCH, INDEX, F),
    "a rate called CPUE": down("year,catch,biomass,cpue", YEAR, CATCH, INDEX, F),
    "zeros for the years to come": CLEAN + "2021,0,\n2022,0,\n",
    "units that change only in name": beside("unit", ["t"] * 20 + ["kg"] * 5),
    "settings that look like years": "FIT\n2000 50\nMSY 1990 1 9000\nLOGISTIC YLD SSE\n25\nCC\n"
    + down("", YEAR, INDEX, CATCH, separator=" "),
    "settings with comments": '1500  ## MSY\n1900 9000\n"Catch and index" ## a title\nCC\n'
    + down("", YEAR, INDEX, CATCH, separator=" "),
    "two unknown columns": down("year,catch,x,y", YEAR, CATCH, NOISE[0] * 9, INDEX),
    "no headings": headed(""),
    "no headings, two digits": down("", YEAR % 100, CATCH, INDEX, separator=" "),
    "effort under a fleet's name": {"a": CATCHES, "b": coded("Longline", EFFORT)},
    "two efforts": down("year,catch,vessels,days", YEAR, CATCH, (9 * NOISE[0]).round(), EFFORT),
    "two biomasses": down("year,catch,TSB,SSB", YEAR, CATCH, SURVEY, INDEX),
    "nominal and standardised": down(
        "year,catch,nominal cpue,standardized cpue", YEAR, CATCH, SURVEY, INDEX
    ),
    "something about the index": beside("cpue_xyz", CV),
    "an index of something else": beside("GSI index", NOISE[2]),
    "the survey's catch": beside("survey catch", SURVEY),
    "errors or a second index": {"a": CATCHES, "b": INDICES, "c": coded("cpue", CV)},
    "a stray column among indices": {
        "catch.csv": CATCHES,
        "cpue.csv": down("Year,JPN_LL,zz", YEAR, INDEX, NOISE[0]),
    },
    "ages for indices": {
        "a": CATCHES,
        "b": down("year,2,3,4", YEAR, SURVEY, SURVEY * NOISE[1], INDEX),
    },
    "countries": down("Year,Spain,France,CPUE", YEAR, TRAWL, GILLNET, INDEX),
    "fleets in tonnes": down(
        "Year,Trawl (t),Gillnet (kg),CPUE", YEAR, TRAWL, GILLNET * 1000, INDEX
    ),
    "a fleet that starts late": down(
        "year,catch A,catch B,cpue",
        YEAR,
        np.where(STEP < 5, CATCH, TRAWL),
        np.where(STEP < 5, np.nan, GILLNET),
        INDEX,
    ),
    "equal fleets": down("year,trawl catch,gillnet catch,cpue", YEAR, CATCH / 2, CATCH / 2, INDEX),
    "catch and recreational": down("year,catch,recreational,cpue", YEAR, LANDINGS, DISCARDS, INDEX),
    "total landings and discards": down(
        "Year,A,B,Total landings,Discards,CPUE",
        YEAR,
        TRAWL,
        GILLNET - DISCARDS,
        LANDINGS,
        DISCARDS,
        INDEX,
    ),
    "Spanish discards": down("Año,Desembarques,Descartes,CPUE", YEAR, LANDINGS, DISCARDS, INDEX),
    "official and estimated": down(
        "Year,Official landings,ICES landings,Index", YEAR, LANDINGS, CATCH, INDEX
    ),
    "rivals in a file": {
        "a": down("Year,Reported,Adjusted", YEAR, TRAWL, CATCH),
        "b": coded("LL_north", INDEX),
    },
    "fleets in both of JABBA's files": {
        "catch.csv": down("Yr,LL,PS", YEAR, TRAWL, GILLNET),
        "cpue.csv": down("Yr,LL,PS", YEAR, INDEX, np.nan),
    },
    "fleets under a group": down(
        "Year,Catch,,CPUE\n,Trawl,Gillnet,kg/h", YEAR, TRAWL, GILLNET, INDEX
    ),
    "fleets in rows": {
        "a": stacked("year,fleet,catch", (YEAR, "trawl", TRAWL), (YEAR, "net", GILLNET)),
        "b": INDICES,
    },
    "numbered fleets and quarters": {
        "a": stacked(
            "year,seas,fleet,catch", (*QUARTERS[:2], 1, QUARTERS[2] - 9), (*QUARTERS[:2], 2, 9)
        ),
        "b": INDICES,
    },
    "fleets and their total in rows": stacked(
        "year,gear,catch,cpue",
        (YEAR, "trawl", TRAWL, INDEX),
        (YEAR, "net", GILLNET, ""),
        (YEAR, "Total", CATCH, ""),
    ),
    "landings and discards in rows": stacked(
        "year,series,value",
        (YEAR, "Landings", LANDINGS),
        (YEAR, "Discards", DISCARDS),
        (YEAR, "Survey", INDEX),
    ),
    "areas that are stocks": stacked(
        "year,area,catch,cpue", (YEAR, 4, OTHER_CATCH, OTHER_INDEX), (YEAR, 7, CATCH, INDEX)
    ),
    "stocks in turn": stacked(
        "species,year,catch,cpue",
        ("ling", YEAR - 25, OTHER_CATCH, OTHER_INDEX),
        ("cod", YEAR, CATCH, INDEX),
    ),
    "stocks named once": stacked(
        "Stock,year,catch,cpue",
        (["ling", *[""] * 24], YEAR, OTHER_CATCH, OTHER_INDEX),
        (["cod's bay", *[""] * 24], YEAR, CATCH, INDEX),
    ),
    "stocks in two files": {
        "a": stacked("stock,year,catch", ("ling", YEAR, OTHER_CATCH), ("cod", YEAR, CATCH)),
        "b": stacked("stock,year,cpue", ("cod", YEAR, INDEX), ("ling", YEAR, OTHER_INDEX)),
    },
    "stocks in long form": stacked(
        "stockid,tsid,tsyear,tsvalue",
        *(("LING", "TC-MT", YEAR, OTHER_CATCH), ("LING", "CPUE", YEAR, OTHER_INDEX)),
        *(("COD", "TC-MT", YEAR, CATCH), ("COD", "CPUE", YEAR, INDEX)),
    ),
    "stocks side by side": down(
        "year,cod catch,cod cpue,ling catch,ling cpue", YEAR, CATCH, INDEX, OTHER_CATCH, OTHER_INDEX
    ),
    "the same headings side by side": down(
        "year,catch,cpue,,year,catch,cpue", YEAR, OTHER_CATCH, OTHER_INDEX, "", YEAR, CATCH, INDEX
    ),
    "another version of the index": xlsx({"data": DATA, "old": sheet("year,cpue", YEAR, SURVEY)}),
    "effort called an index": down("year,catch,index A,index B", YEAR, CATCH, INDEX, EFFORT),
    "a fleet that exceeds the catch": down("year,catch,Gillnet,cpue", YEAR, TRAWL, GILLNET, INDEX),
    "large errors under any name": {
        "a": CATCHES,
        "b": coded("JPN_LL", INDEX),
        "c": coded("JPN_LL", (INDEX * NOISE[0] / 3).round(2)),
    },
    "counts under the survey's name": beside("survey_xk", (60 * NOISE[3]).round()),
    "a column for each stock": {
        "catch.csv": down("Yr,ling,cod", YEAR, OTHER_CATCH, CATCH),
        "cpue.csv": down("Yr,ling,cod", YEAR, SURVEY, INDEX),
    },
    "a stock in each file": {"a": lines(OTHER), "b": CLEAN},
    "a stock below another": f"Ling\n{lines(OTHER)}\nCod\n{CLEAN}",
    "a stock on each sheet": xlsx({"ling": OTHER, "cod": DATA}),
    "a fleet on each sheet": xlsx(
        {
            "trawl": sheet("year,catch", YEAR, TRAWL),
            "net": sheet("year,catch", YEAR, GILLNET),
            "index": sheet("year,cpue", YEAR, INDEX),
        }
    ),
    "an ICES export": f"{SAG}\n"
    + lines(
        [
            *sag(
                101,
                "cod.27.1",
                np.where(STEP < 6, np.nan, CATCH),
                LANDINGS,
                DISCARDS,
                INDEX,
                SURVEY,
            ),
            *sag(102, "lin.27.5", OTHER_CATCH, OTHER_CATCH, np.nan, OTHER_INDEX),
        ]
    ),
    "two assessments": stacked(
        "fishstock,AssessmentYear,Year,catches,SSB",
        ("cod", 2020, YEAR, CATCH, SURVEY),
        ("cod", 2021, YEAR, CATCH, INDEX),
    ),
    "FishStat": {
        "a": fishstat(
            ["Ruritania", "Ling", "Atlantic", OTHER_CATCH],
            ["Ruritania", "Cod", "Atlantic", TRAWL - 9],
            ["Ruritania", "Cod", "Arctic", 9 + 0 * STEP],
            ["Elbonia", "Cod", "Atlantic", GILLNET],
        ),
        "b": INDICES,
    },
    "FAO in long form": {
        "a": stacked(
            "COUNTRY.UN_CODE,SPECIES.ALPHA_3_CODE,AREA.CODE,MEASURE,PERIOD,VALUE,STATUS",
            (4, "COD", 27, "Q_tlw", YEAR, TRAWL, "A"),
            (8, "COD", 27, "Q_tlw", YEAR, GILLNET, "E"),
            (8, "LIN", 27, "Q_tlw", YEAR, OTHER_CATCH, "A"),
        ),
        "b": INDICES,
    },
    "countries across": {
        "a": across(["Country"], ["Spain", TRAWL], ["France", GILLNET]),
        "b": INDICES,
    },
    "a year's catch in every quarter": down(
        "year,quarter,catch,cpue", *QUARTERS[:2], CATCH.repeat(4), INDEX.repeat(4)
    ),
    "dates of other years": down(
        "year,catch,date,cpue", YEAR, CATCH, each("{}-01-20", YEAR + 1), INDEX
    ),
    "zeros for missing": "year,catch,cpue\n1995,,0\n" + headed(""),
    "everything at once": stacked(
        "stock,year,landings,discards,index,survey",
        ("ling", YEAR, OTHER_CATCH, DISCARDS, OTHER_INDEX, 0),
        ("cod", YEAR, LANDINGS, DISCARDS, INDEX, 0),
    ),
}

NO_INDEX = {
    "catch alone": CATCHES,
    "landings and discards": down("year,landings,discards", YEAR, LANDINGS, DISCARDS),
    "fleets and their total": down("Year,Spain,France,Total catch", YEAR, TRAWL, GILLNET, CATCH),
    "fleets and a bare total": down("Year,Trawl,Gillnet,Total", YEAR, TRAWL, GILLNET, CATCH),
    "dates and prices": down("year,catch,survey date,price", YEAR, CATCH, YEAR + 0.5, NOISE[0]),
    "an empty index": down("Stock,yr,ct,bt", "cod", YEAR, CATCH, "NA"),
    "the catch again": down("year,catch,index", YEAR, CATCH, CATCH),
    "many stocks": stacked("stock,year,catch", ("ling", YEAR, OTHER_CATCH), ("cod", YEAR, CATCH)),
    "FishStat": fishstat(
        ["Ruritania", "Cod", "Atlantic", TRAWL], ["Elbonia", "Cod", "Atlantic", GILLNET]
    ),
}
