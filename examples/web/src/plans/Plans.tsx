import { useQuery } from "@apollo/client/react";

import "./plans.css";
import { type PlanFeature, type PlanFragment, PlansDocument } from "../generated/graphql";
import { Heading, Pending } from "../ui/parts";
import { count, sentenceCase } from "../ui/words";
import { Usage } from "./Usage";

const FEATURES: Record<PlanFeature, string> = {
  BRANDING: "Your logo and colour",
  STATS: "Stats and exports",
  API_KEYS: "API keys",
  PRIORITY_SUPPORT: "Priority support",
};

export function Plans() {
  // A visitor is denied the viewer's fields. With this policy, the prices still arrive.
  const { data, error, refetch } = useQuery(PlansDocument, {
    fetchPolicy: "network-only",
    errorPolicy: "all",
  });
  if (!data) return <Pending error={error} />;
  return (
    <>
      <Heading title="Plans and usage" note="The owner's plan sets the limits of a space." />
      <ul className="plans">
        {data.plans.map((plan) => (
          <Plan key={plan.tier} plan={plan} current={plan.tier === data.viewer.plan?.tier} />
        ))}
      </ul>
      <Usage viewer={data.viewer} reload={refetch} />
    </>
  );
}

function Plan({ plan, current }: { plan: PlanFragment; current: boolean }) {
  const { tier, monthlyPrice, currency, maxSpaces, maxPresent, features } = plan;
  return (
    <li className="card" aria-current={current}>
      <h2>
        {sentenceCase(tier)} {current && <span className="tag good">Your plan</span>}
      </h2>
      <p className="quiet">
        <strong>{monthlyPrice.toLocaleString("en", { style: "currency", currency })}</strong> a
        month
      </p>
      <ul>
        <li>{maxSpaces === null ? "Any number of spaces" : count(maxSpaces, "space")}</li>
        <li>{maxPresent} people at once in each</li>
        {features.map((feature) => (
          <li key={feature}>{FEATURES[feature]}</li>
        ))}
      </ul>
    </li>
  );
}
