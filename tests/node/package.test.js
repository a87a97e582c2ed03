// clients/js as a team gets it: packed, installed, and used with Apollo Client and with urql.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { cp, mkdtemp, readdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { pathToFileURL } from "node:url";

import { ApolloClient, gql, InMemoryCache } from "@apollo/client";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { cacheExchange, Client } from "@urql/core";
import WebSocket from "ws";

import { inbox } from "./inbox.js";
import { fromRoot, say, send, startDemo } from "./server.js";
import { run } from "./workspace.js";

// Only bounds a failing test.
const PATIENCE = { timeout: 300_000 };
// A restart may take long on a busy machine.
const RETRY = { attempts: 1_000, firstDelayMs: 20, maxDelayMs: 1_500 };

const ME = gql`{ viewer { id user { id } } }`;
const LIVE_ME = gql`query Me @live { viewer { id user { id } } }`;
const SAY = gql`mutation Say($id: ID!, $content: String!) {
  sendChatMessage(input: { spaceId: $id, content: $content }) { message { id } }
}`;
const RENAME = gql`mutation Rename($id: ID!, $name: String!) {
  updateSpace(input: { spaceId: $id, name: $name }) { space { id name } }
}`;
const NAME = gql`query Name($id: ID!, $live: Boolean! = true) @live(if: $live) {
  space(id: $id) { id name }
}`;
const POSTED = "... on ChatMessagePosted { message { id content } }";
const WITHOUT_CURSOR = gql`subscription Events($id: ID!, $from: String) {
  events: spaceEvents(spaceId: $id, after: $from) { ${POSTED} }
}`;
const WITHOUT_AFTER = gql`subscription Events($id: ID!) {
  events: spaceEvents(spaceId: $id) { at: cursor ${POSTED} }
}`;

let demo, app, library, id;
before(async () => {
  // Under node_modules, so that the package finds its peers as it would in an app.
  app = await mkdtemp(fromRoot("tests/node/node_modules/.app-"));
  run(fromRoot("clients/js"), "npm", "pack", "--pack-destination", app);
  const [packed] = await readdir(app);
  await writeFile(join(app, "package.json"), '{ "type": "module" }');
  const flags = ["--legacy-peer-deps", "--prefer-offline", "--no-audit", "--no-fund"];
  run(app, "npm", "install", `./${packed}`, ...flags);
  const entries = ["", "/apollo", "/urql"].map((path) => `export * from "moim-client${path}";`);
  await writeFile(join(app, "app.js"), entries.join("\n"));
  library = await import(pathToFileURL(join(app, "app.js")));
  demo = await startDemo();
  id = demo.ids.space;
}, PATIENCE);
after(() => Promise.all([demo?.stop(), rm(app, { recursive: true, force: true })]));

/** The same three calls for each client. `watch` gives an inbox of results, with `stop`. */
const CLIENTS = {
  apollo(moim) {
    const client = new ApolloClient({ link: library.moimLink(moim), cache: new InMemoryCache() });
    const plain = ({ data, error }) => ({ data, error, errors: error?.errors });
    const options = { errorPolicy: "all", fetchPolicy: "network-only" };
    return {
      query: (query, variables) => client.query({ query, variables, ...options }).then(plain),
      mutate: (mutation, variables, context) =>
        client.mutate({ mutation, variables, context, ...options }).then(plain),
      watch(query, variables) {
        const source =
          query.definitions[0].operation === "query"
            ? client.watchQuery({ query, variables, ...library.liveOptions })
            : client.subscribe({ query, variables });
        const results = inbox();
        const open = source.subscribe((result) => result.loading || results.put(plain(result)));
        return { ...results, stop: () => open.unsubscribe() };
      },
    };
  },
  urql(moim) {
    const exchanges = [library.liveExchange, cacheExchange, library.moimExchange(moim)];
    const client = new Client({ url: demo.url, exchanges });
    const plain = ({ data, error }) => ({ data, error, errors: error?.graphQLErrors });
    return {
      query: (query, variables) =>
        client.query(query, variables, { requestPolicy: "network-only" }).then(plain),
      mutate: (mutation, variables, context) =>
        client.mutation(mutation, variables, context).then(plain),
      watch(query, variables) {
        const results = inbox();
        const source = client[query.definitions[0].operation](query, variables);
        return {
          ...results,
          stop: source.subscribe((result) => results.put(plain(result))).unsubscribe,
        };
      },
    };
  },
};

/** `meddle` gets each request's body, and a function that really sends it. */
function connect(t, kind, token, { meddle = (_, pass) => pass(), ...options } = {}) {
  const [sockets, statuses, bodies] = [[], inbox(), []];
  const moim = library.createMoim({
    url: demo.url,
    session: token && { token },
    retry: RETRY,
    onStatus: statuses.put,
    fetch(url, request) {
      bodies.push(JSON.parse(request.body));
      return meddle(bodies.at(-1), () => fetch(url, request));
    },
    WebSocket: class extends WebSocket {
      constructor(...given) {
        super(...given);
        sockets.push(this);
      }
    },
    ...options,
  });
  t.after(moim.dispose);
  return { ...CLIENTS[kind](moim), moim, sockets, statuses, bodies };
}

async function until(results, wanted) {
  for (;;) {
    const result = await results.next();
    if (wanted(result)) return result;
  }
}

/** Lets a request take effect and loses its answer, so many times. */
function losingAnswers(times, wanted = () => true) {
  return async (body, pass) => {
    const response = await pass();
    if (!wanted(body) || times-- <= 0) return response;
    await response.text();
    throw new TypeError("fetch failed");
  };
}

function memory() {
  const items = new Map();
  return {
    getItem: (key) => items.get(key) ?? null,
    setItem: items.set.bind(items),
    removeItem: items.delete.bind(items),
  };
}

const space = async (select) =>
  (await send(demo, "space-owner", `{ space(id: "${id}") { ${select} } }`)).space;
const rename = (name) => send(demo, "space-owner", RENAME.loc.source.body, { id, name });
const named =
  (name) =>
  ({ data }) =>
    data?.space.name === name;
const codeOf = ({ errors }) => errors[0].extensions.code;

async function timesSaid(content) {
  const { messages } = await space("messages(last: 100) { nodes { content } }");
  return messages.nodes.filter((one) => one.content === content).length;
}

async function newGuest(name) {
  const input = `{ spaceId: "${id}", inviteCode: "${(await space("inviteCode")).inviteCode}", name: "${name}" }`;
  return (await send(demo, "outsider", `mutation { joinSpaceAsGuest(input: ${input}) { token } }`))
    .joinSpaceAsGuest.token;
}

/** The messages up to and with `last`. */
async function messagesUntil(events, last) {
  const seen = [];
  while (seen.at(-1) !== last) {
    const { data, error } = await events.next();
    assert.ifError(error);
    if (data.events.message) seen.push(data.events.message.content);
  }
  return seen;
}

test("its source and a use of its types pass strict tsc", PATIENCE, async () => {
  await cp(fromRoot("tests/node/tools/package-usage.ts"), join(app, "usage.ts"));
  await cp(join(app, "node_modules/moim-client"), join(app, "source"), { recursive: true });
  const compilerOptions = {
    ...{ strict: true, noEmit: true, checkJs: true, skipLibCheck: true, noUnusedLocals: true },
    ...{ module: "nodenext", target: "es2023", lib: ["es2023", "dom", "dom.iterable"], types: [] },
    maxNodeModuleJsDepth: 9, // This folder is itself under node_modules.
  };
  const files = ["usage.ts", ...["index", "apollo", "urql"].map((name) => `source/src/${name}.js`)];
  await writeFile(join(app, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));
  run(app, fromRoot("examples/web/node_modules/.bin/tsc"));
});

test("across a restart, nothing is missed and nothing happens twice", PATIENCE, async (t) => {
  const { eventCursor: from } = await space("eventCursor");
  const clients = Object.keys(CLIENTS).map((kind) => {
    const client = connect(t, kind, demo.tokens["space-staff"]);
    return {
      ...client,
      kind,
      events: client.watch(WITHOUT_CURSOR, { id, from }),
      name: client.watch(NAME, { id }),
    };
  });
  await say(demo, "space-owner", "Before");
  for (const { events, name } of clients) {
    assert.deepEqual(await messagesUntil(events, "Before"), ["Before"]);
    assert.ok((await name.next()).data.space.name);
  }

  await demo.pause();
  const unsent = clients.map(({ mutate, kind }) => mutate(SAY, { id, content: `Offline ${kind}` }));
  await demo.resume();
  for (const { error } of await Promise.all(unsent)) assert.ifError(error);
  await rename("Restarted");
  await say(demo, "space-owner", "After");

  for (const { events, name, statuses, bodies } of clients) {
    assert.deepEqual((await messagesUntil(events, "After")).sort(), [
      "After",
      "Offline apollo",
      "Offline urql",
    ]);
    await until(name, named("Restarted"));
    assert.ok(bodies.length > 1);
    assert.deepEqual(statuses.values.slice(-3), ["connected", "connecting", "connected"]);
  }
});

for (const kind of Object.keys(CLIENTS)) {
  describe(kind, PATIENCE, () => {
    test("a stream without `after` resumes from its last event, whatever closed the socket", async (t) => {
      const { watch, sockets } = connect(t, kind, demo.tokens["space-staff"]);
      const events = watch(WITHOUT_AFTER, { id });
      await watch(NAME, { id }).next(); // The socket opens them in order.
      const breaks = {
        Unbroken() {},
        Cut: (one) => one.terminate(),
        Closed: (one) => one.close(1000),
      };
      for (const [content, interrupt] of Object.entries(breaks)) {
        interrupt(sockets.at(-1));
        await say(demo, "space-owner", content);
        assert.deepEqual(await messagesUntil(events, content), [content]);
      }
      assert.equal(sockets.length, 3);
    });

    test("a refused stream ends with its error, in the chosen language", async (t) => {
      const { watch, statuses } = connect(t, kind, demo.tokens.outsider, { locale: "ko" });
      const refused = await watch(WITHOUT_AFTER, { id }).next();
      assert.equal(codeOf(refused), "FORBIDDEN");
      assert.match(refused.errors[0].message, /[가-힣]/);
      await until(statuses, (status) => status === "idle");
    });

    test("a live query outlasts a write to the cache, and is live when watched again", async (t) => {
      const { watch, query, mutate, statuses, bodies } = connect(
        t,
        kind,
        demo.tokens["space-owner"],
      );
      for (const round of [1, 2]) {
        const names = watch(NAME, { id });
        await names.next();
        await mutate(RENAME, { id, name: `Mine ${round}` });
        await until(names, named(`Mine ${round}`));
        await rename(`Theirs ${round}`);
        await until(names, named(`Theirs ${round}`));
        names.stop();
        await until(statuses, (status) => status === "idle");
      }
      assert.equal((await query(NAME, { id, live: false })).data.space.name, "Theirs 2");
      assert.deepEqual(
        bodies.map(({ query }) => query.match(/\w+ (\w+)/)[1]),
        ["Rename", "Rename", "Name"],
      );
    });

    test("a mutation whose answers are lost happens once", async (t) => {
      const { mutate, bodies } = connect(t, kind, demo.tokens["space-owner"], {
        meddle: losingAnswers(2),
      });
      const content = `Once by ${kind}`;
      assert.ok((await mutate(SAY, { id, content })).data.sendChatMessage.message.id);
      assert.deepEqual([bodies.length, await timesSaid(content)], [3, 1]);

      // Saying it again is another act, unless the caller gives both tries one key.
      const context = { idempotencyKey: library.newIdempotencyKey() };
      for (const _ of [1, 2]) await mutate(SAY, { id, content }, context);
      assert.equal(await timesSaid(content), 2);
    });

    test("a refusal is not tried again, and tries run out", async (t) => {
      const refused = connect(t, kind, demo.tokens.outsider);
      assert.equal(codeOf(await refused.mutate(SAY, { id, content: "No" })), "FORBIDDEN");
      assert.equal(refused.bodies.length, 1);

      const meddle = async () => new Response("Bad Gateway", { status: 502 });
      const down = connect(t, kind, null, { meddle, retry: { ...RETRY, attempts: 3 } });
      const { error } = await down.query(ME).catch((error) => ({ error }));
      assert.match(error.message, /answered 502/);
      assert.equal(down.bodies.length, 3);
    });
  });
}

test(
  "behind Apollo's persisted query link, it sends hashes and still resumes",
  PATIENCE,
  async (t) => {
    const { moim, bodies, sockets } = connect(t, "apollo", demo.tokens["space-staff"]);
    const sha256 = (text) => createHash("sha256").update(text).digest("hex");
    const link = new PersistedQueryLink({ sha256 }).concat(library.moimLink(moim));
    const client = new ApolloClient({ link, cache: new InMemoryCache() });
    const query = gql`subscription Events($id: ID!, $from: String) {
    events: spaceEvents(spaceId: $id, after: $from) { cursor ${POSTED} }
  }`;
    const events = inbox();
    client
      .subscribe({ query, variables: { id, from: (await space("eventCursor")).eventCursor } })
      .subscribe(events.put);
    for (const content of ["Hashed", "Hashed again"]) {
      await client.mutate({ mutation: SAY, variables: { id, content } });
      assert.deepEqual(await messagesUntil(events, content), [content]);
      sockets.at(-1).terminate();
    }
    assert.deepEqual(
      bodies.map((body) => "query" in body),
      [false, true, false],
    );
  },
);

describe("the session", PATIENCE, () => {
  const isRenewal = ({ query }) => query === library.RENEW;

  test("is renewed once when due, even if the answer is lost, and tabs share it", async (t) => {
    const [token, storage] = [await newGuest("Stayer"), memory()];
    const closed = connect(t, "apollo", token, { storage, meddle: losingAnswers(1, isRenewal) });
    const { user } = (await closed.query(ME)).data.viewer;
    assert.equal(JSON.parse(storage.getItem("moim.session")).token, token);

    const reopened = connect(t, "urql", null, { storage });
    const [renewed] = await Promise.all([reopened.moim.getToken(), reopened.moim.getToken()]);
    assert.notEqual(renewed, token);
    assert.deepEqual(reopened.bodies, closed.bodies.filter(isRenewal));
    assert.equal(await closed.moim.getToken(), renewed);
    assert.equal((await closed.query(ME)).data.viewer.user.id, user.id);
    assert.equal(closed.bodies.filter(isRenewal).length, 1);
  });

  test("is not renewed if nothing would keep the new token", async (t) => {
    const { moim, bodies } = connect(t, "apollo", demo.tokens["space-owner"]);
    assert.deepEqual([await moim.getToken(), bodies], [demo.tokens["space-owner"], []]);
  });

  test("keeps its streams through a renewal, and ends them when it is revoked", async (t) => {
    const sessions = [];
    const options = { onSession: (session) => sessions.push(session), renewAfterMs: 0 };
    const { moim, watch, sockets } = connect(t, "urql", await newGuest("Leaver"), options);
    const events = watch(WITHOUT_CURSOR, { id, from: (await space("eventCursor")).eventCursor });
    const me = watch(LIVE_ME);
    assert.ok((await me.next()).data.viewer.user);
    const opening = sessions.at(-1).token;
    demo.tokens.leaver = await moim.getToken();
    assert.notEqual(demo.tokens.leaver, opening);
    await say(demo, "space-owner", "Still here");
    await messagesUntil(events, "Still here");
    assert.equal(sockets.length, 1);

    await send(demo, "leaver", "mutation { signOut { userErrors { code } } }");
    assert.equal(codeOf(await until(events, ({ error }) => error)), "UNAUTHENTICATED");
    assert.equal((await me.next()).data.viewer.user, null);
    assert.equal(sessions.at(-1), null);

    moim.setToken(await newGuest("Returner"));
    assert.ok((await me.next()).data.viewer.user);
  });

  test("is dropped when the server refuses its token", async (t) => {
    const { moim, query } = connect(t, "apollo", "moim_wrong", { storage: memory() });
    assert.equal(codeOf(await query(ME)), "UNAUTHENTICATED");
    assert.equal(await moim.getToken(), null);
    assert.equal((await query(ME)).data.viewer.user, null);
  });

  test("never sends one person's mutation as another's", async (t) => {
    function meddle() {
      client.moim.setToken(demo.tokens["space-staff"]);
      throw new TypeError("fetch failed");
    }
    const client = connect(t, "urql", demo.tokens["space-owner"], { meddle });
    assert.match(
      (await client.mutate(SAY, { id, content: "Mine" })).error.message,
      /sign-in changed/,
    );
    assert.equal(client.bodies.length, 1);
  });
});
