// Menus come from the member's `permissions`. The server checks every act again.

import type { Run } from "../api/useAction";
import {
  DeleteMessageDocument,
  DemoteDocument,
  KickDocument,
  type MemberFragment,
  type MessageFragment,
  MuteDocument,
  PromoteDocument,
  type SpacePermission,
  UnmuteDocument,
} from "../generated/graphql";
import type { Choice } from "../ui/parts";

const RANK = { OWNER: 3, STAFF: 2, PARTICIPANT: 1 };

const outranks = (me: MemberFragment, other: MemberFragment) =>
  RANK[me.role] > (other.isActive ? RANK[other.role] : 0);

export const isMuted = (member: MemberFragment, now: number) =>
  member.restriction === "MUTED" && Date.parse(member.restrictedUntil ?? "") > now;

export function memberChoices(me: MemberFragment, other: MemberFragment, now: number, run: Run) {
  if (!outranks(me, other)) return [];
  const { id } = other;
  const offers: [SpacePermission, Choice][] = [
    [
      "MUTE",
      isMuted(other, now)
        ? ["Unmute", () => run(UnmuteDocument, { id })]
        : ["Mute for 10 minutes", () => run(MuteDocument, { id, minutes: 10 })],
    ],
    [
      "MANAGE_STAFF",
      other.role === "STAFF"
        ? ["Remove from staff", () => run(DemoteDocument, { id })]
        : ["Make staff", () => run(PromoteDocument, { id })],
    ],
    ["KICK", ["Kick", () => confirm(`Kick ${other.name}?`) && run(KickDocument, { id })]],
  ];
  return offers.filter(([needed]) => me.permissions.includes(needed)).map(([, choice]) => choice);
}

export function messageChoices(me: MemberFragment, message: MessageFragment, run: Run): Choice[] {
  const { id, sender, content } = message;
  const deletable = content !== null && sender && (sender.id === me.id || outranks(me, sender));
  if (!deletable || !me.permissions.includes("DELETE_MESSAGES")) return [];
  return [["Delete message", () => run(DeleteMessageDocument, { id })]];
}
