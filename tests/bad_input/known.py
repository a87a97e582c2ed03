"""Good values, with those that cannot be guessed taken from the demo."""

from collections import defaultdict
from datetime import timedelta

from core.ids import id_of_row, split_id
from gateway.demo.cohorts import ACCESS_CODE, PIN
from tests.bad_input.values import good_upload
from tests.support.generator import Generator, World

_PRESENCE = "subscription($id: ID!) { spaceEvents(spaceId: $id) { __typename } }"


async def add_what_the_demo_lacks(moim, new_card):
    """Running subscriptions, an open quiz, and someone present in a space."""
    payer = moim.personas["outsider"]
    await payer.do("buyMembership", type="MONTHLY", provider="STRIPE", paymentMethod=new_card())
    await payer.do("changePlan", tier="PRO", paymentMethod=new_card())
    await payer.do("startQuiz", level="N5", kind="WORD", questionCount=5)
    for name in ("space-owner", "space-participant"):
        await moim.personas[name].subscribe(_PRESENCE, id=moim.ids["space"])


async def read_world(moim, api):
    world = await World.read(moim, api)
    tables = {table.model.__name__: table for table in world.rows}
    for name, key in (split_id(id) for id in moim.ids.values() if id.partition("_")[0] in tables):
        world.rows[tables[name]] += await tables[name].by_id(moim.database, [key])
    world.known = defaultdict(list, access_code=[ACCESS_CODE, "7391"], pin=[PIN])
    for rows in (world.rows[tables[name]] for name in sorted(tables)):
        for row in rows:
            for column, keywords in _COLUMNS.items():
                if isinstance(value := getattr(row, column, None), str):
                    for keyword in keywords:
                        world.known[keyword].append(value)
    preview = "query($id: ID!) { previewDailyMatch(cohortId: $id) { key } }"
    found = await moim.personas["cohort-admin"].send(preview, {"id": moim.ids["cohort"]})
    world.known["preview_key"] += [found.value["key"]] if found.value else []
    return world


# The inputs that each column has values for.
_COLUMNS = {
    "invite_code": ("code", "invite_code"),
    "code": ("code",),
    "key": ("key", "item_key"),
    "item_key": ("item_key",),
    "token": ("token",),
    "phone": ("phone",),
}


class Maker(Generator):
    def arguments(self, binding):
        made = self.inputs(binding.field.args, binding.inputs)
        paged = "before" in binding.field.args
        dropped = ("after", "before", "last") if paged else ("after",)
        return {name: value for name, value in made.items() if name not in dropped}

    def value(self, kind, one):
        if getattr(kind, "name", None) == "ID" and self.subject and not one.accepts.subject:
            rows = self.world.rows.get(one.accepts.table, ())
            group = getattr(self.subject, "group_id", None)
            if near := [row for row in rows if getattr(row, "group_id", None) == group]:
                return id_of_row(self.random.choice(near))
        return super().value(kind, one)

    def scalar(self, kind, one):
        random = self.random
        moment = self.world.moim.clock.now() + timedelta(days=random.randint(-3, 3))
        if one.accepts.upload:
            return good_upload(one.accepts.upload)
        if kind.name in ("Date", "DateTime"):
            return (moment.date() if kind.name == "Date" else moment).isoformat()
        if kind.name == "String" and (known := self.world.known.get(one.keyword)):
            new = f"010-{random.randrange(10**8):08}" if one.keyword == "phone" else None
            return new if new and random.random() < 0.5 else random.choice(known)
        return super().scalar(kind, one)
