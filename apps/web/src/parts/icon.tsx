/** Strokes on a grid of 16. */
const PATHS = {
  console: "M3 4.5 6.5 8 3 11.5M8.5 12H13",
  script: "M4 2h5.5L12.5 5v9H4zM6.5 8h3.5M6.5 11h3.5",
  sweep: "M9 1.5 3.5 9H8l-1 5.5L12.5 7H8z",
  flash: "M2.5 2.5h4.5v4.5H2.5zM9 2.5h4.5v4.5H9zM2.5 9h4.5v4.5H2.5zM9 9h4.5v4.5H9z",
  hardware: "M4 4h8v8H4zM6.5 1.5V4M9.5 1.5V4M6.5 12v2.5M9.5 12v2.5M1.5 6.5H4M1.5 9.5H4M12 6.5h2.5M12 9.5h2.5",
  crash: "M8 2.5 14 13H2zM8 6.5v3M8 11.3v.1",
  trace: "M2 3.5h12M2 6.5h8M4 9.5h6M4 12.5h3",
  power: "M8 2v6M4.8 4.2a5 5 0 1 0 6.4 0",
  reset: "M3 8a5 5 0 1 0 1.6-3.7M3 2.5v3h3",
  play: "M4.5 3v10l8-5z",
  open: "M8 10.5v-8M5 5.5l3-3 3 3M2.5 10v3.5h11V10",
  download: "M8 2.5v8M5 7.5l3 3 3-3M2.5 11v2.5h11V11",
  link: "m6.5 9.5 3-3M7 4.5l1-1a3 3 0 0 1 4.5 4.5l-1 1M9 11.5l-1 1A3 3 0 0 1 3.5 8l1-1",
  theme: "M8 2.5a5.5 5.5 0 1 0 0 11 5.5 5.5 0 0 0 0-11v11M8 5.5h4.5M8 8h5.5M8 10.5h4.5",
  close: "m4 4 8 8M12 4l-8 8",
  check: "m3 8.5 3.2 3L13 4.5",
  info: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2M8 7.5V11M8 5.2v.1",
  next: "m6 3.5 4.5 4.5L6 12.5",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
