import { useReactiveVar } from "@apollo/client/react";
import { type CSSProperties, type ReactNode, useId } from "react";

import { messageOf } from "../api/errors";
import { openSockets } from "../api/socket";

export function Heading(props: { title: string; note?: string | null; children?: ReactNode }) {
  return (
    <div className="heading">
      <div>
        <h1>{props.title}</h1>
        {props.note && <p className="quiet">{props.note}</p>}
      </div>
      {props.children}
    </div>
  );
}

/** Stands in for a screen whose data has not come. */
export function Pending({ error }: { error?: unknown }) {
  return error ? <Problem>{messageOf(error)}</Problem> : <p className="quiet">Loading…</p>;
}

export function Problem({ children }: { children?: string }) {
  if (!children) return null;
  return (
    <p className="problem" role="alert">
      {children}
    </p>
  );
}

export function Connection() {
  const live = useReactiveVar(openSockets) > 0;
  return (
    <span className={live ? "tag good dot" : "tag warn dot"} role="status">
      {live ? "Live" : "Connecting…"}
    </span>
  );
}

export function Avatar({ name }: { name: string }) {
  const hue = [...name].reduce((sum, letter) => sum * 7 + letter.codePointAt(0)!, 0) % 360;
  return (
    <span className="avatar" style={{ "--hue": hue } as CSSProperties} aria-hidden>
      {[...name][0]}
    </span>
  );
}

export type Choice = [label: string, act: () => void];

/** A popover, so the browser sees to Escape, the tab order and the return of focus. */
export function Menu({ label, choices }: { label: string; choices: Choice[] }) {
  const id = useId();
  if (!choices.length) return null;
  return (
    <>
      <button className="more" popoverTarget={id} aria-label={label}>
        ⋯
      </button>
      <div className="menu" id={id} popover="auto" role="group" aria-label={label}>
        {choices.map(([text, act]) => (
          <button key={text} popoverTarget={id} popoverTargetAction="hide" onClick={act}>
            {text}
          </button>
        ))}
      </div>
    </>
  );
}
