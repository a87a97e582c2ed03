// Runs Vite in front of a Moim demo, and prints the link to open.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

import { createServer } from "vite";

const DEMO = fileURLToPath(new URL("../../scripts/demo", import.meta.url));
const LINK = /https?:\/\/\S+#key=\w+/;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

function fail(message) {
  console.error(`scripts/example: ${message}`);
  process.exit(1);
}

/** Gives the demo's link. This process ends when the demo does, and the other way round. */
async function startDemo() {
  const data = await mkdtemp(join(tmpdir(), "moim-example-"));
  // Settings are dropped, so that the demo never lands in a real database.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !name.startsWith("MOIM_")),
  );
  const demo = spawn(DEMO, ["--port", "0", "--data", data], {
    env,
    stdio: ["ignore", "pipe", "inherit"],
    detached: true, // Ctrl-C reaches it once, from here.
  });
  process.once("exit", () => demo.kill());
  for (const signal of SIGNALS) process.on(signal, () => demo.kill());
  const ended = once(demo, "exit").then(async ([status]) => {
    await rm(data, { recursive: true, force: true });
    process.exit(status ?? 0);
  });
  for await (const line of createInterface({ input: demo.stdout })) {
    if (LINK.test(line)) return line.match(LINK)[0];
  }
  return ended;
}

const given = process.argv[2];
if (given && !(LINK.test(given) && URL.canParse(given))) {
  fail("give no argument, or the whole link that `moim serve --demo` printed, with its #key=");
}
const link = new URL(given ?? (await startDemo()));
process.env.MOIM_URL = link.origin;
// Vite would exit on SIGTERM by itself, before the demo has stopped and its folder is removed.
const ours = process.listeners("SIGTERM");
const vite = await createServer({ clearScreen: false });
for (const added of process.listeners("SIGTERM")) {
  if (!ours.includes(added)) process.off("SIGTERM", added);
}
await vite.listen();
// The open pages would go on reconnecting while the demo stops.
if (!given) for (const signal of SIGNALS) process.on(signal, () => vite.close());
console.log(`The example:  ${vite.resolvedUrls.local[0]}${link.hash}`);
console.log(`The explorer: ${link}`);
