from tests.support.spaces import Room

NOTE = "query($all: [_Any!]!) { _entities(representations: $all) { ... on Note { text } } }"


async def test_an_extra_areas_entities_join_the_subgraph(start, with_notes):
    moim = await start(**with_notes, federation=True, areas=["spaces"])
    room = await Room.create(moim)
    made = await room.owner.do("pinNote", "note { id }", spaceId=room.id, text="Hello")
    notes = [{"__typename": "Note", "id": made["note"]["id"]}]
    assert await room.owner.query(NOTE, all=notes) == [{"text": "Hello"}]
    outsider = await moim.user()
    assert (await outsider.send(NOTE, {"all": notes})).denied == {"_entities.0": "NOT_FOUND"}
    sdl = (await outsider.query("{ _service { sdl } }"))["sdl"]
    assert 'type Note implements Node @key(fields: "id")' in sdl
    assert "type Guide " not in sdl
