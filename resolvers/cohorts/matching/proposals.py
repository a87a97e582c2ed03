"""Making a day's pairs, without storing them."""

from datetime import date
from uuid import UUID

from pydantic import BaseModel

from core.errors import Reason, UserError, UserErrorCode
from core.keys import Keys
from datasources.cohorts import matches, seats
from datasources.cohorts.choices import MatchMethod
from datasources.cohorts.settings import CohortSettings
from resolvers.cohorts.matching import local, model, rotation
from resolvers.cohorts.matching.local import Pair
from resolvers.context import Context


class Proposal(BaseModel):
    similar: Pair
    opposite: Pair
    method: MatchMethod

    @property
    def ids(self) -> set[UUID]:
        return {*self.similar.ids, *self.opposite.ids}


async def propose(
    ctx: Context, cohort_id: UUID, day: date, *, locally: bool = False
) -> Proposal | None:
    """None with too few people. It may call the model service, so hold no lock."""
    settings = ctx.services.settings
    eligible = await ctx.reads.one(matches.eligible, (cohort_id, day))
    if len(eligible) < rotation.FEATURED:
        return None
    past = await matches.before(ctx.db, cohort_id, day)
    turn = rotation.turn(eligible, [one.similar_ids + one.opposite_ids for one in past], day)
    people = await matches.candidates(ctx.db, turn.pool, day)
    if len(people) < rotation.FEATURED:  # Someone left between the two reads.
        return None
    required = turn.required & {person.id for person in people}
    if settings.ai_text_model and not locally:
        names = await seats.names(ctx.db, cohort_id)
        if chosen := await model.pairs(ctx.services, people, required, names):
            return Proposal(similar=chosen[0], opposite=chosen[1], method=MatchMethod.MODEL)
    earlier = [ids for one in past for ids in (one.similar_ids, one.opposite_ids)]
    similar, opposite = await ctx.services.threads.run(
        ctx.caller,
        local.pairs,
        people,
        required,
        earlier,
        settings.of(CohortSettings).match_language,
    )
    return Proposal(similar=similar, opposite=opposite, method=MatchMethod.LOCAL)


def sealed(keys: Keys, cohort_id: UUID, day: date, proposal: Proposal) -> str:
    """Confirming it gives just what was previewed, and nobody can forge what made it."""
    return keys.seal(f"match {cohort_id} {day}", proposal.model_dump_json().encode())


def opened(keys: Keys, cohort_id: UUID, day: date, text: str) -> Proposal:
    data = keys.open(f"match {cohort_id} {day}", text)
    if data is None:
        message = Reason("INVALID_PREVIEW", "This is not a preview of this cohort and date.")
        raise UserError(UserErrorCode.INVALID, message, "previewKey")
    return Proposal.model_validate_json(data)
