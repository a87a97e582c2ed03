import { StrictMode } from "react";
import { createRoot } from "react-dom/client";

import "./ui/base.css";
import "./ui/shell.css";
import { App } from "./App";
import { loadCast } from "./cast";

const root = createRoot(document.getElementById("root")!);
loadCast().then(
  (cast) =>
    root.render(
      <StrictMode>
        <App cast={cast} />
      </StrictMode>,
    ),
  (failure: Error) =>
    root.render(
      <main className="locked card">
        <h1>Moim example</h1>
        <p role="alert">{failure.message}</p>
      </main>,
    ),
);
