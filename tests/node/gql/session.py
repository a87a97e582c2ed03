"""What a Python program does with gql. Arguments: a transport, the URL, a token and a space's id.

It reads the schema, subscribes, posts two messages, and prints what it saw as JSON.
"""

import asyncio
import json
import sys

import gql
from gql.transport.aiohttp import AIOHTTPTransport
from gql.transport.exceptions import TransportQueryError
from gql.transport.websockets import WebsocketsTransport

START = "query($id: ID!) { space(id: $id) { eventCursor } }"
SAY = """mutation($id: ID!, $content: String!) {
  sendChatMessage(input: { spaceId: $id, content: $content }) { message { id } }
}"""
EVENTS = """subscription($id: ID!, $after: String) {
  spaceEvents(spaceId: $id, after: $after) { ... on ChatMessagePosted { message { content } } }
}"""


def request(text, **variables):
    if gql.__version__.startswith("3."):
        return {"document": gql.gql(text), "variable_values": variables}
    return {"request": gql.GraphQLRequest(text, variable_values=variables)}


def transport_for(name, url, token):
    headers = {"Authorization": f"Bearer {token}"}
    if name == "http":
        return AIOHTTPTransport(url, headers=headers)
    url = url.replace("http", "ws", 1)
    return WebsocketsTransport(url, init_payload={"headers": headers}, subprotocols=[name])


async def main(name, url, token, space):
    client = gql.Client(transport=transport_for(name, url, token), fetch_schema_from_transport=True)
    async with client as session:
        seen = {"knowsSpace": "Space" in client.schema.type_map}
        after = (await session.execute(**request(START, id=space)))["space"]["eventCursor"]
        if name == "http" and gql.__version__.startswith("3."):
            return seen  # It has no multipart.
        events = session.subscribe(**request(EVENTS, id=space, after=after))
        seen["messages"] = []
        for content in ("하나", "--graphql--"):
            await session.execute(**request(SAY, id=space, content=content))
            event = await anext(events)
            seen["messages"].append(event["spaceEvents"]["message"]["content"])
        await events.aclose()
        try:
            await anext(session.subscribe(**request(EVENTS, id=space, after="no cursor")))
        except TransportQueryError as error:
            seen["refusal"] = error.errors[0]["extensions"]["code"]
    return seen


print(json.dumps(asyncio.run(main(*sys.argv[1:]))))
