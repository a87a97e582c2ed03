const WIDTH = 180;
const HEIGHT = 48;
const STEP = WIDTH / 9; // Moim keeps the last 10 speeds.

export function Sparkline({ values, top }: { values: number[]; top: number }) {
  const left = WIDTH - (values.length - 1) * STEP;
  const line = values
    .map((value, index) => `${left + index * STEP},${HEIGHT - 2 - (value / top) * (HEIGHT - 4)}`)
    .join(" ");
  return (
    <svg
      className="sparkline"
      viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
      preserveAspectRatio="none"
      role="img"
      aria-label={`Characters a minute: ${values.join(", ") || "none yet"}`}
    >
      <polygon points={`${left},${HEIGHT} ${line} ${WIDTH},${HEIGHT}`} />
      <polyline points={line} />
    </svg>
  );
}
