// Compiled against the installed package, to show that its types say something.

import { ApolloClient, gql, InMemoryCache } from "@apollo/client";
import { cacheExchange, Client } from "@urql/core";
import { createMoim } from "moim-client";
import { liveOptions, moimLink } from "moim-client/apollo";
import { liveExchange, moimExchange } from "moim-client/urql";

const moim = createMoim({ url: "/graphql", storage: localStorage, WebSocket });
const apollo = new ApolloClient({ link: moimLink(moim), cache: new InMemoryCache() });
apollo.watchQuery({ ...liveOptions, query: gql("query @live { __typename }") });
new Client({ url: "/graphql", exchanges: [liveExchange, cacheExchange, moimExchange(moim)] });

// @ts-expect-error There may be no token.
export const token: string = await moim.getToken();

// @ts-expect-error The statuses are a closed set.
createMoim({ url: "/graphql", onStatus: (status) => status === "offline" });
