/** `API_KEYS` as "Api keys". */
export const sentenceCase = (name: string) =>
  name.charAt(0) + name.slice(1).toLowerCase().replaceAll("_", " ");

export const count = (amount: number, noun: string) =>
  `${amount.toLocaleString("en")} ${noun}${amount === 1 ? "" : "s"}`;

export const timeOf = (moment: string) =>
  new Date(moment).toLocaleTimeString("en", { timeStyle: "short" });

export const dateAndTimeOf = (moment: string) =>
  new Date(moment).toLocaleString("en", { dateStyle: "medium", timeStyle: "short" });
