import { useQuery } from "@apollo/client/react";
import { useState } from "react";

import "./guide.css";
import { messageOf } from "../api/errors";
import type { Cast } from "../cast";
import { GuideDocument } from "../generated/graphql";
import { Heading, Pending, Problem } from "../ui/parts";
import { count, sentenceCase } from "../ui/words";
import { Place } from "./Place";

export function Guide({ ids }: Pick<Cast, "ids">) {
  const [text, setText] = useState("");
  const [problem, setProblem] = useState<string>();
  const { data, previousData, error, fetchMore } = useQuery(GuideDocument, {
    variables: { id: ids.guide, text: text.trim() || null },
  });
  const guide = (data ?? previousData)?.guide;
  if (!guide) return <Pending error={error} />;
  const { places, viewerMember: me } = guide;

  function showMore() {
    setProblem(undefined);
    fetchMore({
      variables: { after: places.pageInfo.endCursor },
      updateQuery({ guide: shown }, { fetchMoreResult: { guide: next } }) {
        // After a double click, the second answer finds its page already there.
        if (!next || shown?.places.pageInfo.endCursor !== places.pageInfo.endCursor) {
          return { guide: shown };
        }
        const nodes = [...shown.places.nodes, ...next.places.nodes];
        return { guide: { ...next, places: { ...next.places, nodes } } };
      },
    }).catch((failure) => setProblem(messageOf(failure)));
  }

  return (
    <>
      <Heading title={guide.name} note={guide.description}>
        <span className={me?.role === "MEMBER" ? "tag good" : "tag"}>
          {me ? `${me.nickname} · ${sentenceCase(me.role)}` : "Not signed in"}
        </span>
      </Heading>
      <div className="row">
        <input
          type="search"
          aria-label="Search places"
          placeholder="Search places"
          maxLength={50}
          value={text}
          onChange={(event) => setText(event.target.value)}
        />
        <span className="quiet total" role="status">
          {count(places.totalCount, "place")}
        </span>
      </div>
      <Problem>{error ? messageOf(error) : problem}</Problem>
      <div className="places">
        {places.nodes.map((place, index) => (
          <Place key={place.id} place={place} labels={guide.ratingLabels} first={index === 0} />
        ))}
      </div>
      {places.pageInfo.hasNextPage && (
        <button className="centred" onClick={showMore}>
          More places
        </button>
      )}
    </>
  );
}
