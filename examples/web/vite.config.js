import { defineConfig } from "vite";

// The app and Moim share an origin, as they would behind one reverse proxy.
export default defineConfig(() => {
  const target = process.env.MOIM_URL ?? "http://127.0.0.1:8000";
  return {
    server: {
      host: "127.0.0.1",
      proxy: { "/graphql": { target, ws: true }, "/explorer": { target } },
    },
    build: { chunkSizeWarningLimit: 800 },
  };
});
