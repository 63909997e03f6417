import type { ComponentChildren, JSX } from 'preact';

interface Props {
  /** Its class, and its area of the grid. */
  area: string;
  title: string;
  note?: ComponentChildren;
  children: ComponentChildren;
}

export function Panel({ area, title, note, children }: Props): JSX.Element {
  return (
    <section class={`panel ${area}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        <span class="quiet">{note}</span>
      </header>
      {children}
    </section>
  );
}
