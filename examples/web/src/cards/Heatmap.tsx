import { useLayoutEffect, useRef } from "react";

const CELL = 20;
const TOP = 20;

type Props = { days: { date: string; count: number; shade: number }[]; today: string };

/** A column for each week. A `Date` has no time zone, so it is read as UTC throughout. */
export function Heatmap({ days, today }: Props) {
  const frame = useRef<HTMLDivElement>(null);
  const offset = (new Date(days[0]?.date ?? today).getUTCDay() + 6) % 7;
  const weeks = Math.ceil((offset + days.length) / 7);
  const progress = days.findIndex((day) => day.date === today) / days.length;

  // On a narrow screen, start with today in view.
  useLayoutEffect(() => {
    const box = frame.current!;
    box.scrollLeft = box.scrollWidth * progress - box.clientWidth / 2;
  }, [progress]);

  return (
    <div className="heatmap" ref={frame} role="img" aria-label="Activity by day" tabIndex={0}>
      <svg viewBox={`-1 0 ${weeks * CELL} ${TOP + 7 * CELL}`}>
        {days.map(({ date, count, shade }, index) => {
          const x = Math.floor((offset + index) / 7) * CELL;
          const y = TOP + ((offset + index) % 7) * CELL;
          const style = `shade-${shade}${date === today ? " today" : ""}`;
          return (
            <g key={date}>
              {date.endsWith("-01") && (
                <text x={x} y={12}>
                  {new Date(date).toLocaleDateString("en", { month: "short", timeZone: "UTC" })}
                </text>
              )}
              <rect className={style} x={x} y={y} width={CELL - 3} height={CELL - 3} rx={4}>
                <title>{`${date}: ${count}`}</title>
              </rect>
            </g>
          );
        })}
      </svg>
    </div>
  );
}
