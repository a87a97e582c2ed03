// Apollo Client, and the manifests that three build tools write, against a real Moim.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { on } from "node:events";
import { cp, mkdir, readFile, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { after, before, test } from "node:test";

import { ApolloClient, gql, HttpLink, InMemoryCache } from "@apollo/client";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import { generatePersistedQueryIdsFromManifest } from "@apollo/persisted-query-lists";
import { getIntrospectionQuery } from "graphql";
import { createClient as createSseClient } from "graphql-sse";
import { createClient as createWsClient } from "graphql-ws";
import WebSocket from "ws";

import { fromRoot, say, send, startDemo } from "./server.js";
import { Events, Room, Say } from "./tools/apollo.js";
import { run, workspace } from "./workspace.js";

// Only bounds a failing test.
const PATIENCE = { timeout: 300_000 };
// The blank line and the boundary must not be taken for the end of a part.
const AWKWARD = "첫 줄 🙂\n\n--graphql--";

let demo;
before(async () => {
  demo = await startDemo();
}, PATIENCE);
after(() => demo?.stop());

const sha256 = (text) => createHash("sha256").update(text).digest("hex");
const bearer = (persona) => ({ authorization: `Bearer ${demo.tokens[persona]}` });
const apollo = (link) => new ApolloClient({ link, cache: new InMemoryCache() });
const codeOf = ({ errors }) => errors[0].extensions.code;

/** Notes each request in `seen`, as its method and whether it carried the document's text. */
function httpLink(persona, seen = []) {
  async function noting(url, options) {
    const text = JSON.parse(options.body ?? "{}").query ?? new URL(url).searchParams.get("query");
    seen.push(`${options.method} ${text ? "text" : "hash"}`);
    const response = await fetch(url, options);
    assert.equal(response.headers.get("cache-control"), "no-store");
    return response;
  }
  const headers = { ...bearer(persona), connection: "close" }; // The server is restarted.
  return new HttpLink({ uri: demo.url, headers, fetch: noting });
}

function socket(t, persona) {
  const url = demo.url.replace("http", "ws");
  const connectionParams = bearer(persona);
  const client = createWsClient({ url, connectionParams, webSocketImpl: WebSocket, retryAttempts: 0 });
  t.after(() => client.dispose());
  return client;
}

/** Queries, writes, and subscribes from before the write. Gives a way to await further results. */
async function chat(t, client) {
  const id = demo.ids.space;
  const room = await client.query({ query: Room, variables: { id }, fetchPolicy: "network-only" });
  const said = await client.mutate({ mutation: Say, variables: { id, content: AWKWARD } });
  const target = new EventTarget();
  const results = on(target, "result");
  const hand = (detail) => target.dispatchEvent(new CustomEvent("result", { detail }));
  const subscription = client
    .subscribe({ query: Events, variables: { id, after: room.data.space.eventCursor } })
    .subscribe({ next: hand, complete: () => hand("complete") });
  t.after(() => subscription.unsubscribe());
  const next = async () => (await results.next()).value[0].detail;

  const { data, error } = await next();
  assert.ifError(error);
  assert.deepEqual(data.spaceEvents.message, { ...said.data.sendChatMessage.message, content: AWKWARD });
  return next;
}

test("Apollo Client: a multipart subscription is live, and has a coded end", PATIENCE, async (t) => {
  const next = await chat(t, apollo(httpLink("space-guest")));
  await say(demo, "space-owner", "Live");
  assert.equal((await next()).data.spaceEvents.message.content, "Live");
  await send(demo, "space-guest", "mutation { signOut { userErrors { code } } }");
  assert.equal(codeOf((await next()).error), "UNAUTHENTICATED");
  assert.equal(await next(), "complete");
});

test("Apollo Client: automatic persisted queries, by GET and by POST", PATIENCE, async (t) => {
  const seen = [];
  const client = (options) =>
    apollo(new PersistedQueryLink({ sha256, ...options }).concat(httpLink("space-staff", seen)));

  await chat(t, client({ useGETForHashedQueries: true }));
  const misses = ["GET hash", "POST text", "POST hash", "POST text", "GET hash", "POST text"];
  assert.deepEqual(seen.splice(0), misses);
  await chat(t, client({ useGETForHashedQueries: true }));
  assert.deepEqual(seen.splice(0), ["GET hash", "POST hash", "GET hash"]);
  await chat(t, client());
  assert.deepEqual(seen, Array(3).fill("POST hash"));
});

/** Runs each tool with the setting that the manual gives, and gathers the manifests in a folder. */
async function build(t) {
  const at = await workspace(t);
  await mkdir(at("manifests"));
  await cp(fromRoot("tests/node/tools"), at("src"), { recursive: true });
  const configure = (name, config) => writeFile(at(name), JSON.stringify(config));

  await configure("persisted-query-manifest.config.json", { documents: "src/apollo.js" });
  run(at(), fromRoot("tests/node/node_modules/.bin/generate-persisted-query-manifest"));
  await cp(at("persisted-query-manifest.json"), at("manifests/apollo.json"));

  await configure("codegen.json", {
    schema: at("schema.graphql"),
    documents: at("src/apollo.js"),
    generates: { [at("gql/")]: { preset: "client", presetConfig: { persistedDocuments: true } } },
  });
  run(fromRoot("examples/web"), "node_modules/.bin/graphql-codegen", "-c", at("codegen.json"));
  await cp(at("gql/persisted-documents.json"), at("manifests/codegen.json"));

  await configure("relay.config.json", {
    src: "src",
    schema: "schema.graphql",
    language: "javascript",
    eagerEsModules: false,
    persistConfig: { file: "manifests/relay.json" },
  });
  await configure("manifests/relay.json", {});
  run(at(), fromRoot("tests/node/node_modules/.bin/relay-compiler"));
  return at;
}

test("a server that runs only trusted documents", PATIENCE, async (t) => {
  t.after(() => demo.pause()); // Before its manifests are deleted.
  const at = await build(t);
  await demo.pause();
  await demo.resume({ MOIM_TRUSTED_DOCUMENTS: at("manifests"), MOIM_ONLY_TRUSTED_DOCUMENTS: "true" });
  const variables = { id: demo.ids.space };

  const headers = bearer("space-owner");
  const overSse = createSseClient({ url: demo.url, headers, retryAttempts: 0 });
  t.after(() => overSse.dispose());
  const first = (results) => results.next().then(({ value }) => value, (errors) => ({ errors }));
  const transports = {
    async post(request) {
      const options = { method: "POST", headers: { ...headers, "content-type": "application/json" } };
      return (await fetch(demo.url, { ...options, body: JSON.stringify(request) })).json();
    },
    async get(request) {
      const query = new URLSearchParams({ ...request, variables: JSON.stringify(variables) });
      return (await fetch(`${demo.url}?${query}`, { headers })).json();
    },
    events: (request) => first(overSse.iterate(request)),
    socket: (request) => first(socket(t, "space-owner").iterate({ query: "", ...request })),
  };
  async function everywhere(request, check) {
    for (const [name, ask] of Object.entries(transports)) {
      const result = await ask({ ...request, variables });
      assert.ok(check(result), `${name}: ${JSON.stringify(result)}`);
    }
  }

  await t.test("runs Apollo's manifest, over HTTP and over a socket", async (t) => {
    const manifest = JSON.parse(await readFile(at("manifests/apollo.json"), "utf8"));
    const ids = generatePersistedQueryIdsFromManifest({ loadManifest: () => manifest });
    const seen = [];
    await chat(t, apollo(new PersistedQueryLink(ids).concat(httpLink("space-owner", seen))));
    assert.deepEqual(seen, Array(3).fill("POST hash"));
    const overSocket = new GraphQLWsLink(socket(t, "space-participant"));
    await chat(t, apollo(new PersistedQueryLink(ids).concat(overSocket)));
  });

  await t.test("runs GraphQL Code Generator's, by the hash in the generated code", async () => {
    const code = await readFile(at("gql/graphql.ts"), "utf8");
    const [, documentId] = code.match(/const RoomDocument = .*?"hash":"([^"]+)"/);
    await everywhere({ documentId }, ({ data }) => data?.space.messages.nodes[0].content === AWKWARD);
  });

  await t.test("runs Relay's, by the id in the generated code", async () => {
    const { params } = createRequire(at("src/"))("./__generated__/relayQuery.graphql.js");
    assert.equal(params.text, null);
    await everywhere({ doc_id: params.id }, ({ data }) => data?.space.members.edges.length === 2);
  });

  await t.test("refuses all else", async () => {
    for (const query of ["{ __typename }", getIntrospectionQuery()]) {
      await everywhere({ query }, (result) => codeOf(result) === "DOCUMENT_NOT_TRUSTED");
    }
    const query = gql`subscription Other($id: ID!) { spaceEvents(spaceId: $id) { cursor } }`;
    const client = apollo(new PersistedQueryLink({ sha256 }).concat(httpLink("space-owner")));
    const { error } = await new Promise((next) => client.subscribe({ query, variables }).subscribe(next));
    assert.equal(codeOf(error), "DOCUMENT_NOT_TRUSTED");
  });
});
