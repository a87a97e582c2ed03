// graphql-eslint's recommended schema rules, and the reason for each exception.

import { readFileSync } from "node:fs";

import plugin from "@graphql-eslint/eslint-plugin";
import { buildSchema, isObjectType } from "graphql";

import { fromRoot } from "./server.js";

export const SCHEMA = readFileSync(fromRoot("schema.graphql"), "utf8");

/**
 * `strict-id-in-types` wants an `id: ID!` on every object, for the sake of normalising caches.
 * Entities have one, through `Node`, and so has whatever else a field gives singly. Payloads,
 * pages, events and the items of small lists are read whole. So a type may have no `id` at all,
 * but one that has it must have it right.
 */
const values = Object.values(buildSchema(SCHEMA).getTypeMap())
  .filter((type) => isObjectType(type) && !type.getFields().id)
  .map((type) => type.name);

/**
 * `no-typename-prefix` is meant for `Visit.visitId`. It compares letters and not words, so it also
 * objects to `Report.reporter` and `Visit.visitedAt`. Only where a new word begins does it count.
 */
const prefixOfOneWord = ({ ruleId, message }) => {
  if (ruleId !== "@graphql-eslint/no-typename-prefix") return false;
  const [, field, type] = message.match(/"(\w+)".*"(\w+)"/);
  return /^[a-z]/.test(field.slice(type.length));
};

export const lintConfig = (schema) => ({
  files: ["**/*.graphql"],
  plugins: { "@graphql-eslint": plugin },
  languageOptions: { parser: plugin.parser, parserOptions: { graphQLConfig: { schema } } },
  processor: {
    preprocess: (text) => [text],
    postprocess: ([messages]) => messages.filter((message) => !prefixOfOneWord(message)),
  },
  rules: {
    ...plugin.configs["flat/schema-recommended"].rules,
    "@graphql-eslint/strict-id-in-types": ["error", { exceptions: { types: values } }],
  },
});
