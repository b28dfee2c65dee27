import type { JSX } from 'preact';

interface Props<T> {
  readonly options: readonly T[];
  readonly chosen: T;
  onChoose(option: NoInfer<T>): void;
}

export function Switcher<T extends string>({ options, chosen, onChoose }: Props<T>): JSX.Element {
  return (
    <div class="switcher">
      {options.map((option) => (
        <button key={option} type="button" aria-pressed={option === chosen} onClick={() => onChoose(option)}>
          {option}
        </button>
      ))}
    </div>
  );
}
