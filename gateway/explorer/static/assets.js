// Adds third-party files to the page, each held to its hash.

export function loadAssets(assets) {
  return Promise.all(assets.map(load));
}

function load({ url, integrity }) {
  // Scripts that are not async download together and run in order.
  const [tag, properties] = url.endsWith(".css")
    ? ["link", { rel: "stylesheet", href: url }]
    : ["script", { async: false, src: url }];
  const element = document.createElement(tag);
  Object.assign(element, { integrity, crossOrigin: "anonymous" }, properties);
  return new Promise((resolve, reject) => {
    element.onload = resolve;
    element.onerror = async () => reject(new Error(await causeOf(new URL(url, location.href))));
    document.head.append(element);
  });
}

// An error event carries no reason, so the file is asked for once more.
async function causeOf(url) {
  try {
    const response = await fetch(url);
    if (response.ok) return `${url} does not match its pinned hash, so the browser refused it.`;
    if (url.origin === location.origin) return await response.text();
    return `${url} answered with status ${response.status}.`;
  } catch {
    return `${url.host} cannot be reached. You may be offline, or a firewall or an extension may block it.`;
  }
}
