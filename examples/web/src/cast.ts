// The demo's personas stand in for signing in. A real app gets one token from `signIn`.

export interface Cast {
  tokens: Record<string, string>;
  ids: Record<"space" | "guide" | "team" | "team-topic" | "team-student", string>;
}

const KEY = "moim:demo-key";
const keyInAddress = () => location.hash.match(/^#key=(\w+)/)?.[1];

export async function loadCast(): Promise<Cast> {
  addEventListener("hashchange", () => keyInAddress() && location.reload());
  const given = keyInAddress();
  if (given) {
    localStorage.setItem(KEY, given);
    history.replaceState(null, "", location.pathname);
  }
  const headers = { "x-demo-key": localStorage.getItem(KEY) ?? "" };
  const response = await fetch("/explorer/personas", { headers }).catch(() => null);
  if (response?.ok) return response.json();
  if (response?.status === 403) throw new Error("Open the link that scripts/example printed.");
  throw new Error("No Moim demo answers. Start one with scripts/example.");
}
