// A demo server on a free loopback port, in a data folder of its own.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

const DEMO = fileURLToPath(new URL("../../scripts/demo", import.meta.url));

export async function startDemo() {
  const data = await mkdtemp(join(tmpdir(), "moim-node-"));
  // URLs from the environment are dropped: checks must never write to someone's database.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !name.startsWith("MOIM_")),
  );
  const child = spawn(DEMO, ["--port", "0", "--no-jobs", "--data", data], {
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  const kill = () => child.kill();
  process.once("exit", kill);

  async function stop() {
    kill();
    await exited;
    await rm(data, { recursive: true, force: true });
  }

  for await (const line of createInterface({ input: child.stdout })) {
    const url = line.match(/^Moim is serving (\S+)$/)?.[1];
    if (url) {
      return { url, stop, ...JSON.parse(await readFile(join(data, "demo.json"), "utf8")) };
    }
  }
  await stop();
  throw new Error("The demo server did not start.");
}
