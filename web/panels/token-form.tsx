import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';

interface Props {
  refused: boolean;
  onSubmit: (token: string) => void;
}

export function TokenForm({ refused, onSubmit }: Props): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => input.current!.focus(), []);
  const submit = (event: Event): void => {
    event.preventDefault();
    onSubmit(input.current!.value.trim());
  };
  return (
    <form class="panel token" onSubmit={submit}>
      <h2>This stream needs a token</h2>
      <p class="quiet">It is the one that driftmap was started with. This tab keeps it until it is closed.</p>
      <div class="entry">
        {/* The pattern is what a header can carry. */}
        <input ref={input} type="password" aria-label="Token" autocomplete="off" pattern="[ -~]+" required />
        <button class="control primary">Open</button>
      </div>
      {refused && (
        <p class="error" role="alert">
          That token was refused.
        </p>
      )}
    </form>
  );
}
