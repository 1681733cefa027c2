"""Made-up files in the layouts of Eurex's own."""

import io

from tests.support import ISIN

LETTERHEAD = """Eurex Deutschland
Börsenplatz 4
60313 Frankfurt/Main
T +49-69-000-0 00 00
Management Board:
"""
PROCEDURE = """Determination of R
S1\tClosing price
S2\tS1 minus special dividend
The contract size is divided by R.
A new future is listed with standard contract size 1,000 and new product code ABCG.
"""
GERMAN_PROCEDURE = """Die Kontraktgröße wird durch R geteilt.
Es folgt ein Future mit der Standard-Kontraktgröße 1.000 und dem neuen Produktkürzel ABCG.
Monate ohne offene Positionen werden vom Handel ausgesetzt.
"""


def notice(
    label="Special Dividend", says="pays a special dividend of EUR 1.50 per share.", procedure=PROCEDURE
):
    return f"""Corporate Action Information

Issue Date: 7 March 2019
Effective Date: 09. May 2019

Corporate Action\t{label}
Company\t3 Made-Up Söhne AG
ISIN\t{ISIN}
Options contracts on stocks\tABC / ABC1
Futures contracts on stocks\tABCF
Futures contracts on dividends of stocks\t

The company 3 Made-Up Söhne AG {says}

Procedure
R-Factor Method
{procedure}"""


def german_notice(label, says, procedure=GERMAN_PROCEDURE):
    return f"""Kapitalmaßnahmeinformation
Ausstellungsdatum: 7. März 2019
Wirksamkeitsdatum: 9. Mai 2019
Kapitalmaßnahme\t{label}
Gesellschaft\tErfundene Werke AG
ISIN\t{ISIN}
Optionskontrakt auf Aktien\tABC
Futures-Kontrakt auf Aktien\tABCF
Futures-Kontrakt auf Aktiendividenden
Die Gesellschaft Erfundene Werke AG {says}
Prozedere
R-Faktor Methode
{procedure}"""


def pdf(text, lines_a_page=12):
    """Cells side by side, long lines wrapped, and the letterhead in the margin of each page."""
    import textwrap

    from reportlab.pdfgen.canvas import Canvas

    file = io.BytesIO()
    canvas = Canvas(file)
    lines = [
        part for line in text.splitlines() for part in ([line] if "\t" in line else textwrap.wrap(line, 60))
    ]
    for start in range(0, max(1, len(lines)), lines_a_page):
        canvas.setFont("Helvetica", 8)
        canvas.rect(20, 20, 10, 10)
        for row, line in enumerate(lines[start : start + lines_a_page]):
            for column, cell in enumerate(line.split("\t")):
                canvas.drawString(40 + 190 * column, 800 - 14 * row, cell)
        for row, line in enumerate(LETTERHEAD.splitlines() if text else []):
            canvas.drawString(460, 200 - 10 * row, line)
        canvas.showPage()
    canvas.save()
    return file.getvalue()


def workbook(**sheets):
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def zipped(content):
    import zipfile

    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("inner.txt"), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


PRICE_FILE = """P;ABCF;0.0001;0.0001;EUR;F
E;19;6;19;6;21;135.100000
S;;0.000000;0;A;100.0000;C;;;N;132.350800;132.350800;
P;ABC;0.0100;0.0100;EUR;T
E;19;12;19;12;20;135.100000
S;C;0.010000;0;A;100.0000;S;A;;N;135.090000;135.090000;0.000000
S;C;130.000000;0;A;100.0000;S;A;;N;9.100000;9.100000;0.000000
S;P;98.700000;1;A;101.3204;S;A;;N;0.400000;0.400000;0.000000
E;19;12;19;12;5;135.100000
S;C;133.333300;0;A;100.0000;E;A;ABCX;Y;7.000000;7.000000;0.000000
S;C;133.333300;0;A;100.0000;E;E;ABCY;Y;6.900000;6.900000;0.000000
P;XYZF;0.0001;0.0001;EUR;F
E;19;6;19;6;21;20.000000
S;;0.000000;0;A;104.5000;C;;;N;20.010000;20.010000;
*EOF*;P;7;20190508;EUREX;EUREX;;
"""

# The figures are those of Hannover Rück 2019.
RESULT_PAGE = """May 09, 2019
Closing price: 135,10
R-factor: 0,98858013

Options
Adjusted contract size ABC
current Version 0 contract size 100.0000 --> adjusted Version 1 contract size 101.1552
Version 1: 101.3204 → Version 2: 102,4908
Adjusted series:
13000 0 -> 12852 1     9870 1 - > 9757 2

Futures
adjusted contract size ABC/ABCF: 101.1552
Adjusted settlement prices ABCF
Jun19/Jul19: 132.3508 -->130.8394  APR20 132,0034 => 130,4959
JUN19: 130.8394
"""

ANNEX = """Deletions are crossed out.

Annex D:
Futures contracts on the dividends of Shares\tProduct ID\tGroup ID**\tCash Market-ID**\tContract Size\tCurrency
[...]\t\t\t\t\t
Made-Up <del>Italiano</del> S.p.A.\tM1UP\tIT21\tXMIL\t<del>100</del> <u>1000</u>\tEUR
<u>New S.A.</u>\t<u>N1EW</u>\t<u>FR21</u>\t<u>XPAR</u>\t<u>100</u>\t<u>EUR</u>
~~Gone AG\tG1ON\tDE21\tXETR\t100\tEUR~~
"""

SERIES_TABLE = """date,product,expiry,call_put,strike,version,open_interest,settlement_price
2019-05-08,ABC,2019-06,C,1250.50,1,12500,1.250
2019-05-08,ABCF,2019-12,,,0,7,132.3508
"""

POSITIONS = """account,product,expiry,call_put,strike,version,quantity
Müller,ABC,2019-06,C,1250.50,1,-12500
Müller,ABCF,2019-12,,,0,7
"""
