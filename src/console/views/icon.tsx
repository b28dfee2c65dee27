import type { JSX } from 'preact';

const PATHS = {
  database: 'M3 4c0-2.7 10-2.7 10 0s-10 2.7-10 0v8c0 2.7 10 2.7 10 0V4M3 8c0 2.7 10 2.7 10 0',
  supertable: 'M8 2l6 3-6 3-6-3zM2 8l6 3 6-3M2 11l6 3 6-3',
  table: 'M2.5 3h11v10h-11zM2.5 6.5h11M6.5 6.5V13',
  view: 'M1.5 8c3-5.5 10-5.5 13 0-3 5.5-10 5.5-13 0zM8 6.5a1.5 1.5 0 100 3 1.5 1.5 0 000-3',
  run: 'M5 3l8 5-8 5z',
  stop: 'M4 4h8v8H4z',
  refresh: 'M13 8a5 5 0 11-1.5-3.5L13 6M13 2.5V6H9.5',
  download: 'M8 2.5v8M5 7.5l3 3 3-3M3 13.5h10',
  light:
    'M8 5.5a2.5 2.5 0 100 5 2.5 2.5 0 000-5M8 1v1.5M8 13.5V15M1 8h1.5M13.5 8H15M3 3l1 1M12 12l1 1M3 13l1-1M12 4l1-1',
  dark: 'M13.5 9.5A5.8 5.8 0 116.5 2.5a5 5 0 007 7z',
} as const;

export function Icon({ name }: { name: keyof typeof PATHS }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
