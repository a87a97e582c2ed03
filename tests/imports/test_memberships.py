from datetime import datetime, timedelta


def period(app, key, user, first, last, **more):
    now = app.moim.clock.now()
    start, end = ((now + timedelta(days=days)).isoformat() for days in (first, last))
    own = {"id": app.id(key), "userId": user.old_id, "startedAt": start, "expiresAt": end}
    return {"record": "membership", **own, **more}


def gift(app, key, **more):
    return app.record("giftCode", key, **{"code": app.id(key), "durationDays": 30, **more})


async def days_left(user, moim):
    found = await user.query("{ viewer { membership { expiresAt } } }")
    left = datetime.fromisoformat(found["membership"]["expiresAt"]) - moim.clock.now()
    return round(left / timedelta(days=1))


async def test_periods_and_codes_go_on_where_they_were(old_app, moim):
    ann, ben, cat = [await old_app.user(name) for name in ("Ann", "Ben", "Cat")]
    code = gift(old_app, "spring", maxRedemptions=2, redemptionCount=1)
    records = [
        code,
        period(old_app, "over", ann, -400, -35, type="YEARLY"),
        period(old_app, "now", ann, -10, 20, giftCodeId=code["id"]),
    ]
    for _ in range(2):
        await old_app.load(records)
        assert await days_left(ann, moim) == 20
    tries = [await one.attempt("redeemGiftCode", code=code["code"]) for one in (ann, ben, cat)]
    assert [one.outcome for one in tries] == ["ALREADY_DONE", "OK", "LIMIT_REACHED"]
    await old_app.load([period(old_app, "late", ben, -1, 4)])
    assert await days_left(ben, moim) == 34


async def test_bad_periods_and_codes_are_refused(old_app):
    ann, code = await old_app.user("Ann"), gift(old_app, "a")
    good = [code, period(old_app, "1", ann, -1, 1, giftCodeId=code["id"])]
    cases = [
        (gift(old_app, "b", code=code["code"].upper().replace("-", " ")), "code: Another"),
        (gift(old_app, "c", code="--"), "code: A code needs"),
        (gift(old_app, "d", redemptionCount=2), "redemptionCount: This is more"),
        (period(old_app, "2", ann, -1, 1, giftCodeId=code["id"]), "giftCodeId: They have"),
        (period(old_app, "3", ann, -1, -2), "expiresAt: Use a time"),
    ]
    await old_app.refuses(good, cases)
