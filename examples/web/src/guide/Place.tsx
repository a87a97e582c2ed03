import { useQuery } from "@apollo/client/react";
import { useState } from "react";

import { codeOf } from "../api/errors";
import { type PlaceFragment, type RatingTier, ReviewsDocument } from "../generated/graphql";
import { Pending } from "../ui/parts";
import { count } from "../ui/words";

const DENIALS: Record<string, string> = {
  UNAUTHENTICATED: "Reviews are for members. Sign in and ask to join.",
  FORBIDDEN: "Reviews open once the owner has approved you.",
};

type Props = { place: PlaceFragment; labels: { tier: string; label: string }[]; first: boolean };

export function Place({ place, labels, first }: Props) {
  const [open, setOpen] = useState(first);
  const { tier, average, reviewCount, tierCounts } = place.stats;
  return (
    <details className="card" open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <Tier tier={tier} />
        <span>
          <b>{place.name}</b>
          <small className="quiet">
            {[place.category, place.address].filter(Boolean).join(" · ")}
          </small>
        </span>
        <span className="score">
          <b>{average?.toFixed(1)}</b>
          <small className="quiet">{count(reviewCount, "review")}</small>
        </span>
      </summary>
      {open && (
        <div className="detail">
          <ul className="spread" aria-label="Ratings">
            {tierCounts.map((one) => (
              <li key={one.tier}>
                <span>{labels.find((label) => label.tier === one.tier)?.label}</span>
                <progress max={reviewCount || 1} value={one.count} aria-hidden />
                {one.count}
              </li>
            ))}
          </ul>
          <Reviews id={place.id} />
        </div>
      )}
    </details>
  );
}

// Everyone sends the same query. A denied field is null, and its error's code says why.
function Reviews({ id }: { id: string }) {
  const { data, error } = useQuery(ReviewsDocument, { variables: { id } });
  const denial = DENIALS[codeOf(error) ?? ""];
  if (denial) return <p className="denied">{denial}</p>;
  if (!data?.place?.reviews) return <Pending error={error} />;
  return (
    <ul className="reviews" aria-label="Reviews">
      {data.place.reviews.nodes.map((review) => (
        <li key={review.id}>
          <Tier tier={review.tier} />
          <p>
            {review.body} <small className="quiet">{review.author?.nickname}</small>
          </p>
        </li>
      ))}
    </ul>
  );
}

function Tier({ tier }: { tier: RatingTier | null }) {
  return <span className={`tier tier-${tier}`}>{tier ?? "–"}</span>;
}
