// The tools of frontend teams accept schema.graphql as it is.

import assert from "node:assert/strict";
import { cp, readdir, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";

import { Linter } from "eslint";

import { lintConfig, SCHEMA } from "./lint.js";
import { fromRoot, send, startDemo } from "./server.js";
import { compileRelay, run, workspace } from "./workspace.js";

const EXAMPLE = fromRoot("examples/web");

test("GraphQL Code Generator's types of the schema and of every area pass strict tsc", async (t) => {
  const at = await workspace(t);
  const generates = { [at("schema.ts")]: { plugins: ["typescript"] } };
  const operations = fromRoot("tests/operations");
  for (const name of await readdir(operations)) {
    if (!name.endsWith(".graphql")) continue;
    const documents = join(operations, name);
    generates[at(`${name}.ts`)] = { documents, plugins: ["typescript-operations"] };
  }
  const scalars = { Date: "string", DateTime: "string" };
  const config = { strictScalars: true, enumsAsTypes: true, scalars };
  const schema = at("schema.graphql");
  await writeFile(at("codegen.json"), JSON.stringify({ schema, config, generates }));
  run(EXAMPLE, "node_modules/.bin/graphql-codegen", "--config", at("codegen.json"));

  await cp(fromRoot("tests/node/tools/usage.ts"), at("usage.ts"));
  const compilerOptions = { strict: true, noEmit: true, types: [] };
  await writeFile(at("tsconfig.json"), JSON.stringify({ compilerOptions }));
  run(EXAMPLE, "node_modules/.bin/tsc", "--project", at());
});

test("relay-compiler makes refetchable, paginated fragments that Moim pages", async (t) => {
  const at = await compileRelay(t);
  const demo = await startDemo();
  t.after(() => demo.stop());
  const { text } = createRequire(at("src/"))("./__generated__/MembersPageQuery.graphql.js").params;
  const names = [];
  for (let pageInfo = { hasNextPage: true }; pageInfo.hasNextPage; ) {
    const variables = { id: demo.ids.space, cursor: pageInfo.endCursor };
    const { members } = (await send(demo, "space-owner", text, variables)).node;
    assert.ok(members.edges.length <= 2);
    names.push(...members.edges.map((edge) => edge.node.name));
    ({ pageInfo } = members);
  }
  assert.deepEqual(names, [...new Set(names)]);
  assert.ok(names.length > 4 && names.includes("Emma Clarke"));
});

test("graphql-eslint's recommended schema rules find only the faults planted here", async (t) => {
  const at = await workspace(t);
  // They show that the two rules with exceptions still catch what they are for.
  const text = `${SCHEMA}
    """Planted."""
    type Planted { id: String plantedName: String }
    extend type Viewer { planted: Planted }
  `;
  const file = at("schema.graphql");
  await writeFile(file, text);
  const messages = new Linter({ cwd: at() }).verify(text, lintConfig(file), file);
  const found = messages.map(({ ruleId, message }) => `${ruleId}: ${message.match(/"\w+"/)}`);
  assert.deepEqual(found, [
    '@graphql-eslint/strict-id-in-types: "Planted"',
    '@graphql-eslint/no-typename-prefix: "plantedName"',
  ]);
});
