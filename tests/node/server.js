// A demo server on a free loopback port, in a data folder of its own.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

export const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** Runs one of the project's scripts until it prints `ready`. Gives that match, and `stop`. */
export async function startScript(script, args, ready, settings = {}) {
  // URLs from the environment are dropped: checks must never write to someone's database.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("MOIM_"));
  const child = spawn(fromRoot(script), args, {
    env: { ...Object.fromEntries(inherited), ...settings },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  const kill = () => child.kill();
  process.once("exit", kill);
  const stop = () => (kill(), exited);

  for await (const line of createInterface({ input: child.stdout })) {
    const match = line.match(ready);
    if (match) return { match, stop };
  }
  await stop();
  throw new Error(`${script} did not start.`);
}

/** `pause` stops the server, and `resume` starts it again on the same port and data. */
export async function startDemo(settings) {
  const data = await mkdtemp(join(tmpdir(), "moim-node-"));
  const serve = (port, given) =>
    startScript(
      "scripts/demo",
      ["--port", port, "--no-jobs", "--data", data],
      /(http:\S+)#key=(\w+)/,
      given,
    );
  let server = await serve("0", settings);
  const [link, url, key] = server.match;
  return {
    ...JSON.parse(await readFile(join(data, "demo.json"), "utf8")),
    link,
    url,
    key,
    pause: () => server.stop(),
    async resume(changed = settings) {
      server = await serve(new URL(url).port, changed);
    },
    async stop() {
      await server.stop();
      await rm(data, { recursive: true, force: true });
    },
  };
}

/** Sends one operation as a persona, and gives its data. */
export async function send(demo, persona, query, variables) {
  const response = await fetch(demo.url, {
    method: "POST",
    headers: {
      "content-type": "application/json",
      authorization: `Bearer ${demo.tokens[persona]}`,
      connection: "close", // A kept connection would not survive a restart.
    },
    body: JSON.stringify({ query, variables }),
  });
  const { data, errors } = await response.json();
  if (errors) throw new Error(JSON.stringify(errors));
  return data;
}

const SAY = `mutation ($spaceId: ID!, $content: String!) {
  sendChatMessage(input: { spaceId: $spaceId, content: $content }) { message { id } }
}`;

export const say = (demo, persona, content) =>
  send(demo, persona, SAY, { spaceId: demo.ids.space, content });
