// PostGraphile as its docs set it up for production. It checks no token and no row policy.
import { createServer } from "node:http";
import { PgSimplifyInflectionPreset } from "@graphile/simplify-inflection";
import { postgraphile } from "postgraphile";
import { makePgService } from "postgraphile/adaptors/pg";
import { grafserv } from "postgraphile/grafserv/node";
import { PostGraphileAmberPreset } from "postgraphile/presets/amber";

const [url, plans, port] = process.argv.slice(2);
const instance = postgraphile({
  extends: [PostGraphileAmberPreset, PgSimplifyInflectionPreset],
  // The first would hide orders that only a later column of an index serves.
  disablePlugins: ["PgIndexBehaviorsPlugin", "NodePlugin"],
  plugins: [
    {
      name: "PlainIds",
      inflection: {
        replace: { _attributeName: (_, __, { attributeName }) => attributeName },
      },
    },
  ],
  pgServices: [
    makePgService({
      connectionString: url,
      schemas: ["public"],
      pubsub: false,
      poolConfig: {
        max: 10,
        options: `-c jit=off -c random_page_cost=1.1 -c plan_cache_mode=${plans}`,
      },
    }),
  ],
  grafserv: { graphiql: false, watch: false, websockets: false },
});
await instance.getSchema();
const server = createServer();
await instance.createServ(grafserv).addTo(server);
server.listen(Number(port), "127.0.0.1");
