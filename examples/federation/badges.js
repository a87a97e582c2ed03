// A team's own service. It adds a field to Moim's `User`, and names Moim's entities by id.

import { buildSubgraphSchema } from "@apollo/subgraph";
import { parse } from "graphql";
import { serve } from "./serve.js";

const typeDefs = parse(`
  extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"])

  type User @key(fields: "id") {
    id: ID!
    badges: [Badge!]!
  }

  type Space @key(fields: "id", resolvable: false) {
    id: ID!
  }

  type Badge {
    title: String!
    holder: User
    "Nullable, since Moim may deny it to the viewer."
    earnedIn: Space
  }

  type Query {
    badges: [Badge!]!
  }
`);

/** Each of `badges` has a `title`, a `userId` and a `spaceId`. */
export function startBadges(badges) {
  const resolvers = {
    Query: { badges: () => badges },
    User: { badges: (user) => badges.filter((badge) => badge.userId === user.id) },
    Badge: {
      holder: (badge) => ({ id: badge.userId }),
      earnedIn: (badge) => ({ id: badge.spaceId }),
    },
  };
  return serve({ schema: buildSubgraphSchema({ typeDefs, resolvers }) });
}
