"""Made-up pages in Eurex's layouts. Their figures were worked out apart from the code."""

import quopri
from email import message_from_bytes, policy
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


SETTLEMENT = page(
    "Müller Werke AG: Takeover",
    "Made-Up Holding bid EUR 41.00 per share. All conditions of its offer have been fulfilled. "
    "Open positions will be settled at fair value.",
)
EXCHANGE = page(
    "Müller Werke AG: Merger",
    "Shareholders receive 3 shares of Made-Up Holding for every 2 shares of Müller Werke AG. "
    "The contracts are adjusted.",
)
SPLIT = page("Müller Werke AG: Stock Split", "Each share is split into 3 shares. The contracts are adjusted.")
SAMPLES = {
    "announcement": ANNOUNCEMENT,
    "result": PAGE,
    "german": GERMAN,
    "settlement": SETTLEMENT,
    "exchange": EXCHANGE,
    "split": SPLIT,
}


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


def as_site(text):
    """In the order and with the classes of Eurex's site, where menus and buttons stand above the date."""
    section, date, _, title, body = text.split("\n", 4)
    menu = "".join(f'<li><a href="/{n}">Stock split guide {n}</a></li>' for n in range(300))
    paragraphs = "".join(f"<p>{escape(part).replace(chr(10), '<br>')}</p>" for part in body.split("\n\n"))
    return (
        f'<!doctype html><html><head><meta charset="utf-8"></head><body><ul>{menu}</ul>'
        f'<a class="parent-link">{section}</a><ul><li>Procedures</li><li>Archive</li></ul>'
        "<button>Back to page</button><button>Print</button><button>Share</button>"
        f'<a>Facebook</a><a>LinkedIn</a><div class="dbx-tagline-date__topline">{date}</div>'
        f'<h1 class="dbx-article-header__heading">{escape(title)}</h1><div class="dbx-richtext">{paragraphs}</div>'
        '<aside class="dbx-linklist">Download</aside><footer>© 2019</footer></body></html>'
    )


def as_copied_from_the_site(text):
    section, rest = text.split("\n", 1)
    buttons = "Procedures\nArchive\nBack to page\nPrint\nShare\nFacebook\nLinkedIn"
    return f"Markets\nData\nRules & Regs\n{section}\n{buttons}\n{rest}"


def as_single_file(text):
    """As Chromium saves a page: only the page itself names its encoding."""
    return (
        b"From: <Saved by Blink>\r\nMIME-Version: 1.0\r\nContent-Type: multipart/related; boundary=b\r\n\r\n"
        b"--b\r\nContent-Type: text/html\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n"
        + quopri.encodestring(as_site(text).encode())
        + b"\r\n--b\r\nContent-Type: text/css\r\n\r\np {}\r\n--b--\r\n"
    )


def as_mail_with_a_picture(text, cut):
    """The picture stands before the line `cut`, and a signature and a business card follow."""
    lines, mail = text.split("\n"), EmailMessage()
    mail["From"], mail["Subject"] = "desk@example.org", "for tomorrow"
    mail.set_content("\n".join(lines[:cut]))
    mail.add_attachment(b"\x89PNG", maintype="image", subtype="png", disposition="inline")
    mail.add_attachment("\n".join(lines[cut:]), disposition="inline")
    mail.add_attachment(b"\x30\x82", maintype="application", subtype="pkcs7-signature", filename="smime.p7s")
    mail.add_attachment("BEGIN:VCARD\nEND:VCARD", subtype="vcard", filename="desk.vcf")
    return mail.as_bytes()


def as_attached_mail(text):
    note = EmailMessage()
    note["From"], note["Subject"] = "desk@example.org", "see the attachment"
    note.set_content("Please record this.")
    note.add_attachment(message_from_bytes(as_mail(text), policy=policy.default))
    return note.as_bytes()


def as_mislabelled_mail(text):
    head = "From: desk@example.org\nMIME-Version: 1.0\nContent-Type: text/plain; charset=ISO-8859-1\n\n"
    return (head + text.replace(": Special", " – Special")).encode("cp1252")
