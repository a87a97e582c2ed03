// A frontend's folder, and its build tools.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cp, mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { fromRoot } from "./server.js";

/** A folder with schema.graphql, which goes with the test. Gives the path of a name in it. */
export async function workspace(t) {
  const folder = await mkdtemp(join(tmpdir(), "moim-tools-"));
  t.after(() => rm(folder, { recursive: true }));
  await cp(fromRoot("schema.graphql"), join(folder, "schema.graphql"));
  return (name = "") => join(folder, name);
}

export function run(cwd, tool, ...args) {
  const options = { cwd, encoding: "utf8", timeout: 300_000 };
  const { status, stdout, stderr } = spawnSync(tool, args, options);
  assert.equal(status, 0, `${tool}: ${stdout}${stderr}`);
}

/** A workspace in which relay-compiler has compiled `tools/relay.js`. */
export async function compileRelay(t) {
  const at = await workspace(t);
  await mkdir(at("src"));
  await cp(fromRoot("tests/node/tools/relay.js"), at("src/relay.js"));
  const config = { src: "src", schema: "schema.graphql", language: "javascript" };
  await writeFile(at("relay.config.json"), JSON.stringify({ ...config, eagerEsModules: false }));
  run(at(), fromRoot("tests/node/node_modules/.bin/relay-compiler"));
  return at;
}
