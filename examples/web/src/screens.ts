import type { ComponentType } from "react";

import { Cards } from "./cards/Cards";
import type { Cast } from "./cast";
import { Chat } from "./chat/Chat";
import { Guide } from "./guide/Guide";
import { Classroom } from "./monitor/Classroom";
import { Plans } from "./plans/Plans";

export interface Screen {
  path: string;
  title: string;
  View: ComponentType<Pick<Cast, "ids">>;
  /** Who it can be seen as, and what to call them. "visitor" has no token. */
  personas: Record<string, string>;
}

export const SCREENS: [Screen, ...Screen[]] = [
  {
    path: "chat",
    title: "Chat",
    View: Chat,
    personas: {
      "space-owner": "Owner",
      "space-staff": "Staff",
      "space-participant": "Participant",
      "space-muted": "Muted participant",
      "space-guest": "Guest",
    },
  },
  {
    path: "class",
    title: "Class",
    View: Classroom,
    personas: { "team-owner": "Teacher", "team-student": "Student" },
  },
  {
    path: "guide",
    title: "Guide",
    View: Guide,
    personas: { visitor: "Visitor", "guide-pending": "Applicant", "guide-member": "Member" },
  },
  {
    path: "cards",
    title: "Cards",
    View: Cards,
    personas: { learner: "Free learner", member: "Paying member" },
  },
  {
    path: "plans",
    title: "Plans",
    View: Plans,
    personas: { "space-owner": "Pro host", member: "Free host", visitor: "Visitor" },
  },
];
