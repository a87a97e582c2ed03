// Loads the pinned files, then shows GraphiQL, or says why it cannot.

import { loadAssets } from "./assets.js";
import { loadCast } from "./cast.js";

const SLOW_MS = 8000;
const config = JSON.parse(document.getElementById("config").textContent);

function explain(title, cause) {
  document.querySelector("#notice h2").textContent = title;
  document.getElementById("cause").textContent = cause;
  document.getElementById("install").textContent = config.install;
  document.getElementById("remedy").hidden = false;
}

// This comes first, so that the secret has left the address before any other script runs.
const cast = config.demo ? loadCast() : null;
const { host } = new URL(config.assets[0].url, location.href);
const slow = setTimeout(explain, SLOW_MS, "Still loading GraphiQL…", `${host} is slow to answer.`);
try {
  await loadAssets(config.assets).finally(() => clearTimeout(slow));
  const { show } = await import("./explorer.js");
  show(config.examples, await cast);
} catch (failure) {
  explain("GraphiQL could not load", failure.message);
}
