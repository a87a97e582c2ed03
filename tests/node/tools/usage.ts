// Compiled beside the generated types, to show that they say something.

import type { Space, UserErrorCode } from "./schema";

export const name = (space: Space): string => space.name;

// @ts-expect-error A field that can be denied may be null.
export const messages = (space: Space) => space.messages.totalCount;

// @ts-expect-error Error codes are a closed set.
export const code: UserErrorCode = "NO_SUCH_CODE";
