import { useApolloClient } from "@apollo/client/react";
import { useEffect, useRef } from "react";

import { ReportProgressDocument } from "../generated/graphql";

/** A student's page. The teacher learns how much is written, never what. */
export function Notebook({ topicId }: { topicId: string }) {
  const client = useApolloClient();
  const field = useRef<HTMLTextAreaElement>(null);

  useEffect(() => {
    function report() {
      const text = field.current?.value ?? "";
      const wordCount = text.match(/\S+/g)?.length ?? 0;
      const input = { topicId, contentLength: [...text].length, wordCount };
      // A report that fails is made good by the next.
      client.mutate({ mutation: ReportProgressDocument, variables: { input } }).catch(() => {});
    }
    report();
    const timer = setInterval(report, 5000);
    return () => clearInterval(timer);
  }, [client, topicId]);

  return (
    <label className="notebook">
      Your writing. Only its length leaves this page, and nothing is saved.
      <textarea ref={field} rows={7} />
    </label>
  );
}
