import type { VNode } from "preact";

const [TOP, PLOT, FOOT] = [8, 150, 22];
const MOST_LABELS = 5;

export interface Stack {
  label: string;
  /** One for each series, from the bottom. */
  values: number[];
  /** Read on hovering. */
  title: string;
  /** There is more than is drawn, and nobody knows how much. */
  isUnknown?: boolean;
}

interface ColumnsProps {
  label: string;
  /** The class of each series. */
  series: string[];
  stacks: Stack[];
  format(value: number): string;
  /** The axis goes at least this high. */
  least: number;
}

/** Stacked columns. Widths are in percent, so it fits any screen and its text keeps its size. */
export function Columns({ label, series, stacks, format, least }: ColumnsProps): VNode {
  const totals = stacks.map(({ values }) => values.reduce((total, value) => total + value, 0));
  const top = 2 * roundUp(Math.max(least, ...totals) / 2);
  const yOf = (value: number): number => TOP + PLOT * (1 - value / top);
  const step = 100 / stacks.length;
  const every = Math.ceil(stacks.length / MOST_LABELS);
  return (
    <svg class="columns-chart" height={TOP + PLOT + FOOT} role="img" aria-label={label}>
      <pattern id="stripes" width="5" height="5" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
        <rect width="3.5" height="5" />
      </pattern>
      {[0, top / 2, top].map((value) => (
        <g key={value}>
          <line x2="100%" y1={yOf(value)} y2={yOf(value)} />
          <text x="-8" y={yOf(value) + 4} text-anchor="end">
            {format(value)}
          </text>
        </g>
      ))}
      {stacks.map(({ label, values, title, isUnknown }, index) => {
        const [x, middle] = [`${(index + 0.2) * step}%`, `${(index + 0.5) * step}%`];
        let reached = 0;
        return (
          <g key={label}>
            <title>{title}</title>
            {values.map((value, at) => {
              reached += value;
              const height = (PLOT * value) / top;
              return (
                value > 0 && <rect class={series[at]} {...{ x, height }} y={yOf(reached)} width={`${step * 0.6}%`} />
              );
            })}
            {isUnknown && (
              <text class="unknown" x={middle} y={yOf(reached) - 5} text-anchor="middle">
                ?
              </text>
            )}
            {(stacks.length - 1 - index) % every === 0 && (
              <text x={middle} y={TOP + PLOT + 17} text-anchor="middle">
                {label}
              </text>
            )}
          </g>
        );
      })}
    </svg>
  );
}

function roundUp(value: number): number {
  const unit = 10 ** Math.floor(Math.log10(value));
  return Math.ceil(value / unit) * unit;
}
