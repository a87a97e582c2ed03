/** A queue between a client's callbacks and a test: `put` a value, and await `next`. */
export function inbox() {
  const values = [];
  const waiting = [];
  return {
    values,
    put: (value) => void (waiting.length ? waiting.shift()(value) : values.push(value)),
    next: async () =>
      values.length ? values.shift() : new Promise((resolve) => waiting.push(resolve)),
  };
}
