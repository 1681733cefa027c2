"""Made-up pages in Eurex's layouts. Their figures were worked out apart from the code."""

from email.message import EmailMessage
from html import escape

# R = (135.10 − 3.75 − 1.50) / (135.10 − 3.75)
ANNOUNCEMENT = """Corporate actions
May 09, 2019

Müller Werke AG: Special Dividend

At its meeting of 7 March 2019, 99.5% voted for a payout.
Müller Werke AG pays a special dividend of EUR 1.50 per share, beside a regular dividend of EUR 3.75 per share.
The contracts are adjusted.
"""
RESULT = """
Adjustment result:
Closing price Müller Werke AG: EUR 135.10
R-Factor: 0.98858013

Option: ABC
Adjusted exercise prices.
13000 0 -> 12852 1   9870 1 -> 9757 2
Adjusted contract sizes.
Version 0 100.0000 -> Version 1 101.1552
Version 1 101.3204 -> Version 2 102.4908

Future: ABCF
Adjusted settlement price.
JUN19: 132.3508 -> 130.8394
Adjusted contract size: 100.0000 - > 101.1552

Future: A2BC
Adjusted settlement price.
DEC19: 5.2500 -> 5.1900
Adjusted contract size: 1000.0000 - > 1011.5518

No adjustment in Futures ABCP, A3BC due to no open interest.
"""
PAGE = ANNOUNCEMENT + RESULT
SIZES = {"A2BC": ["1011.5518"], "ABC": ["100", "101.1552", "102.4908"], "ABCF": ["101.1552"]}

GERMAN = """Kapitalmaßnahmen
9. Mai 2019

Müller Werke AG: Sonderdividende

Die Müller Werke AG zahlt eine Sonderdividende von EUR 1,50 je Aktie und eine reguläre Dividende von EUR 3,75 je Aktie.

Schlusskurs: EUR 135,10
R-Faktor: 0,98858013
Optionen: ABC
Angepasste Kontraktgrößen
Version 0 100,0000 -> Version 1 101,1552
Version 1 101,3204 -> Version 2 102,4908
Futures: ABCF
Angepasste Abrechnungspreise
JUN19: 132,3508 -> 130,8394
Angepasste Kontraktgröße: 100,0000 -> 101,1552
Futures: A2BC
Angepasste Abrechnungspreise
DEZ19: 5,25 -> 5,19
Angepasste Kontraktgröße: 1000,0000 -> 1011,5518
Keine Anpassung in ABCP, A3BC wegen fehlender offener Positionen.
"""


def page(title, text, date="May 09, 2019", section="Corporate actions"):
    return f"{section}\n{date}\n\n{title}\n\n{text}\n"


def as_html(text):
    body = "".join(f"<p>{escape(part).replace(chr(10), '<br>')}</p>\n" for part in text.split("\n\n"))
    decoys = '<script>"R-Factor: 0.5"</script><nav>Split view</nav><div hidden>R-Factor: 0.6</div>'
    return f"<!doctype html><html><body>{decoys}<div>{body}</div><footer>© 2019</footer></body></html>"


def as_mail(text, *, html=False, attached=None):
    mail = EmailMessage()
    mail["From"], mail["Subject"] = "desk@example.org", "Fwd: for tomorrow"
    mail.set_content(
        as_html(text) if html else text, subtype="html" if html else "plain", cte="quoted-printable"
    )
    if attached:
        mail.add_attachment(attached, maintype="application", subtype="pdf", filename="page.pdf")
    return mail.as_bytes()
