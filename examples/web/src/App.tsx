import { ApolloProvider } from "@apollo/client/react";
import { useMemo, useSyncExternalStore } from "react";

import { createClient } from "./api/client";
import type { Cast } from "./cast";
import { SCREENS } from "./screens";

function watchAddress(changed: () => void) {
  addEventListener("hashchange", changed);
  return () => removeEventListener("hashchange", changed);
}

/** The address is `#/screen/persona`, so two windows can be two people. */
export function App({ cast }: { cast: Cast }) {
  const [, path, asked] = useSyncExternalStore(watchAddress, () => location.hash).split("/");
  const screen = SCREENS.find((one) => one.path === path) ?? SCREENS[0];
  const personas = Object.keys(screen.personas);
  const persona = personas.find((name) => name === asked) ?? personas[0]!;
  // Each person gets a client of their own: a cache must never outlive its token.
  const client = useMemo(() => createClient(cast.tokens[persona]), [cast, persona]);

  return (
    <>
      <title>{`${screen.title} · Moim example`}</title>
      <header className="top">
        <span className="brand">
          <span lang="ko">모임</span> Moim
        </span>
        <nav aria-label="Screens">
          {SCREENS.map((one) => (
            <a key={one.path} href={`#/${one.path}`} aria-current={one === screen && "page"}>
              {one.title}
            </a>
          ))}
        </nav>
        <div className="persona">
          <label htmlFor="persona">View as</label>
          <select
            id="persona"
            value={persona}
            onChange={(event) => (location.hash = `/${screen.path}/${event.target.value}`)}
          >
            {personas.map((name) => (
              <option key={name} value={name}>
                {screen.personas[name]}
              </option>
            ))}
          </select>
        </div>
      </header>
      <main>
        <ApolloProvider client={client}>
          <screen.View key={persona} ids={cast.ids} />
        </ApolloProvider>
      </main>
    </>
  );
}
