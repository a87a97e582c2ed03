// Mercurius at its quickest: compiled queries, and loaders with SQL written for each field.
// It checks no token and no rule.
import Fastify from "fastify";
import mercurius from "mercurius";
import pg from "pg";

const [url, port] = process.argv.slice(2);
const pool = new pg.Pool({
  connectionString: url,
  max: 10,
  idleTimeoutMillis: 0,
  options: "-c jit=off -c random_page_cost=1.1 -c plan_cache_mode=force_generic_plan",
});

// A statement with a name is prepared once on each connection.
const prepared =
  (name, text) =>
  async (...values) =>
    (await pool.query({ name, text, values })).rows;

const PLACE = `id, name, address, lat, lng, review_count AS "reviewCount"`;
const guide = prepared("guide", "SELECT id FROM guides WHERE id = $1");
const space = prepared("space", "SELECT id, name FROM spaces WHERE id = $1");
const place = prepared("place", `SELECT ${PLACE} FROM places WHERE id = $1`);
const places = prepared(
  "places",
  `SELECT ${PLACE} FROM places WHERE guide_id = $1 AND status = 'ACTIVE'
   ORDER BY sort_name, id LIMIT $2`,
);
// The authors come with their reviews, which is quicker than a loader of their own.
const reviews = prepared(
  "reviews",
  `SELECT p.n::int, r.id, r.tier, r.body, r.author_id, r.nickname
   FROM unnest($1::uuid[]) WITH ORDINALITY p(id, n), LATERAL (
     SELECT id, tier, body, author_id,
       (SELECT nickname FROM guide_members m WHERE m.id = author_id)
     FROM reviews WHERE place_id = p.id AND hidden_at IS NULL
     ORDER BY created_at DESC, id DESC LIMIT $2) r`,
);
// Postgres writes the time, so that no Date is parsed and printed again.
const messages = prepared(
  "messages",
  `SELECT id, type, content, sender_name AS "senderName",
     to_json(created_at) #>> '{}' AS "createdAt"
   FROM chat_messages WHERE space_id = $1 ORDER BY position DESC LIMIT $2`,
);
const count = prepared("count", "SELECT count(*)::int FROM chat_messages WHERE space_id = $1");

const schema = `
  type Query { guide(id: ID!): Guide, place(id: ID!): Place, space(id: ID!): Space }
  type Guide { places(first: Int!): PlaceConnection! }
  type PlaceConnection { nodes: [Place!]! }
  type Place {
    id: ID!, name: String!, address: String!, lat: Float!, lng: Float!, stats: PlaceStats!
    reviews(first: Int!): ReviewConnection!
  }
  type PlaceStats { reviewCount: Int! }
  type ReviewConnection { nodes: [Review!]! }
  type Review { id: ID!, tier: String!, body: String!, author: GuideAuthor! }
  type GuideAuthor { id: ID!, nickname: String! }
  type Space { name: String!, messages(last: Int!): ChatMessageConnection! }
  type ChatMessageConnection { totalCount: Int!, nodes: [ChatMessage!]! }
  type ChatMessage {
    id: ID!, type: String!, content: String!, senderName: String!, createdAt: String!
  }
`;

const withStats = (row) => Object.assign(row, { stats: { reviewCount: row.reviewCount } });
const resolvers = {
  Query: {
    guide: async (_, { id }) => (await guide(id))[0],
    place: async (_, { id }) => (await place(id)).map(withStats)[0],
    space: async (_, { id }) => (await space(id))[0],
  },
  Guide: {
    places: async ({ id }, { first }) => ({ nodes: (await places(id, first)).map(withStats) }),
  },
  Space: { messages: ({ id }, { last }) => ({ id, last }) },
  ChatMessageConnection: {
    totalCount: async ({ id }) => (await count(id))[0].count,
    nodes: async ({ id, last }) => (await messages(id, last)).reverse(),
  },
};

const loaders = {
  Place: {
    reviews: {
      // No place comes twice in a page, and the cache would serialise each one for its key.
      opts: { cache: false },
      async loader(queries) {
        const pages = queries.map(() => ({ nodes: [] }));
        const ids = queries.map(({ obj }) => obj.id);
        const most = Math.max(...queries.map(({ params }) => params.first));
        for (const { n, id, tier, body, author_id, nickname } of await reviews(ids, most)) {
          const { nodes } = pages[n - 1];
          if (nodes.length < queries[n - 1].params.first) {
            nodes.push({ id, tier, body, author: { id: author_id, nickname } });
          }
        }
        return pages;
      },
    },
  },
};

const app = Fastify();
app.register(mercurius, { schema, resolvers, loaders, jit: 1 });
await app.listen({ port: Number(port), host: "127.0.0.1" });
