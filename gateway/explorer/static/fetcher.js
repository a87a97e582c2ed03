// Sends GraphiQL's operations: subscriptions and live queries over a WebSocket, and the rest by POST.

const ENDPOINT = location.origin + location.pathname;
const { getOperationAST, parse } = GraphiQL.GraphQL;

/** `currentToken()` is the persona's. An Authorization typed under Headers wins over it. */
export function createFetcher(currentToken, onListening) {
  return (request, options) => {
    const headers = new Headers(options?.headers);
    // The schema is public, and should load even if the persona's token has been revoked.
    const token = request.operationName === "IntrospectionQuery" ? null : currentToken();
    if (token && !headers.has("authorization")) headers.set("authorization", `Bearer ${token}`);
    const operation = operationOf(request);
    const body = operation ? { ...request, operationName: operation.name?.value } : request;
    const live = operation?.directives?.some(({ name }) => name.value === "live");
    return live || operation?.operation === "subscription"
      ? subscribe(body, headers.get("authorization"), onListening)
      : post(body, headers);
  };
}

// GraphiQL's own idea of the operation lags a moment behind the editor.
function operationOf({ query, operationName }) {
  try {
    const document = parse(query);
    return getOperationAST(document) ?? getOperationAST(document, operationName);
  } catch {
    return null; // The server reports the syntax error.
  }
}

async function post(body, headers) {
  headers.set("content-type", "application/json");
  headers.set("accept", "application/graphql-response+json, application/json");
  const response = await fetch(ENDPOINT, { method: "POST", headers, body: JSON.stringify(body) })
    .catch(() => Promise.reject({ message: "Moim cannot be reached. Is it still running?" }));
  return response.json();
}

// A socket keeps the token that it began with, so each subscription has its own.
function subscribe(body, authorization, onListening) {
  return {
    subscribe(observer) {
      const client = graphqlWs.createClient({
        url: ENDPOINT.replace("http", "ws"),
        connectionParams: authorization ? { authorization } : {},
        retryAttempts: 0,
        on: { connected: () => onListening(true), closed: () => onListening(false) },
      });
      const unsubscribe = client.subscribe(body, {
        next: (result) => observer.next(result),
        error: (failure) => observer.error(Array.isArray(failure) ? failure : closed(failure)),
        complete: () => observer.complete(),
      });
      return { unsubscribe };
    },
  };
}

function closed({ code, reason }) {
  if (code === 4403) return { message: "The token is unknown, expired or revoked." };
  return { message: `The socket closed: ${reason || code || "Moim cannot be reached"}.` };
}
