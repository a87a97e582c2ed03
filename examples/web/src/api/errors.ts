import { CombinedGraphQLErrors } from "@apollo/client";

/** Moim's `extensions.code`, or undefined if the request got no GraphQL answer. */
export function codeOf(error: unknown): string | undefined {
  if (CombinedGraphQLErrors.is(error)) return error.errors[0]?.extensions?.code as string;
  // A socket that is opened with a bad token is closed with this code.
  if (error instanceof Error && error.message.includes("event 4403")) return "UNAUTHENTICATED";
}

export function messageOf(error: unknown): string {
  if (codeOf(error) === "UNAUTHENTICATED") return "You are signed out.";
  return CombinedGraphQLErrors.is(error) ? error.message : "Moim cannot be reached. Try again.";
}
