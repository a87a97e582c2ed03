// The demo's tokens and ids, unlocked by the secret in the link that Moim printed.

const KEY = "moim:demo-key";

const keyInAddress = () => new URLSearchParams(location.hash.slice(1)).get("key");

/** Gives `{ tokens, ids }`, or `{ message }` if they are locked. */
export async function loadCast() {
  // Pasting the link over this page's address changes only the fragment.
  addEventListener("hashchange", () => keyInAddress() && location.reload());
  const given = keyInAddress();
  if (given) history.replaceState(null, "", location.pathname + location.search);
  try {
    const key = given ?? localStorage.getItem(KEY) ?? "";
    const headers = { "x-demo-key": encodeURIComponent(key) };
    const response = await fetch("explorer/personas", { headers });
    // Kept, so that a second window can be someone else.
    if (response.ok) localStorage.setItem(KEY, key);
    return await response.json();
  } catch (failure) {
    return { message: `The personas could not load: ${failure.message}` };
  }
}
