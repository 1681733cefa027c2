"""The simulated exchange's calendar, for 2022 to 2026."""

import datetime as dt

_EASTER = [
    dt.date(2022, 4, 17),
    dt.date(2023, 4, 9),
    dt.date(2024, 3, 31),
    dt.date(2025, 4, 20),
    dt.date(2026, 4, 5),
]
_MOVING_HOLIDAYS = {easter + dt.timedelta(days) for easter in _EASTER for days in (-2, 1)}
_FIXED_HOLIDAYS = {(1, 1), (5, 1), (12, 24), (12, 25), (12, 26), (12, 31)}


def is_trading_day(day):
    return day.weekday() < 5 and day not in _MOVING_HOLIDAYS and (day.month, day.day) not in _FIXED_HOLIDAYS


def trading_day(day, days_later):
    """Return the day that many days later, or else the next trading day in the same direction."""
    step = dt.timedelta(-1 if days_later < 0 else 1)
    day += dt.timedelta(days_later)
    while not is_trading_day(day):
        day += step
    return day


def december_expiry(year):
    """Return the third Friday of December. The simulated futures have no other months."""
    fifteenth = dt.date(year, 12, 15)
    return fifteenth + dt.timedelta((4 - fifteenth.weekday()) % 7)
