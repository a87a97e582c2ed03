// Apollo's gateway in front of Moim and any other subgraphs.

import { createHash } from "node:crypto";
import { ApolloGateway, IntrospectAndCompose, RemoteGraphQLDataSource } from "@apollo/gateway";
import { serve } from "./serve.js";

// Otherwise the gateway asks the clouds' metadata services where it runs, and reports to Apollo.
process.env.APOLLO_TELEMETRY_DISABLED = "true";

class Moim extends RemoteGraphQLDataSource {
  // The gateway would replace the errors of a 429 or a 503, and with them their codes.
  fetcher = async (url, options) => {
    const response = await fetch(url, options);
    const coded = response.headers.get("content-type")?.startsWith("application/json");
    return coded ? new Response(response.body, { headers: response.headers }) : response;
  };

  willSendRequest({ request, context: { headers, address } }) {
    if (!headers) return; // The gateway itself is asking, for the schema.
    const sent = request.http.headers;
    for (const name of ["authorization", "accept-language"]) {
      if (headers[name]) sent.set(name, headers[name]);
    }
    // Never the caller's own header, in which they could name any address.
    sent.set("x-forwarded-for", address);
    // One mutation may become several requests to Moim, and each needs a key of its own.
    if (headers["idempotency-key"]) {
      const part = createHash("sha256").update(request.query).digest("hex").slice(0, 16);
      sent.set("idempotency-key", `${headers["idempotency-key"]}.${part}`);
    }
  }
}

/** `urls` has the address of each subgraph by its name. Only `moim` is sent the caller's token. */
export function startGateway(urls) {
  const subgraphs = Object.entries(urls).map(([name, url]) => ({ name, url }));
  const gateway = new ApolloGateway({
    supergraphSdl: new IntrospectAndCompose({ subgraphs }),
    buildService: ({ name, url }) =>
      name === "moim" ? new Moim({ url }) : new RemoteGraphQLDataSource({ url, fetcher: fetch }),
  });
  return serve({ gateway });
}
