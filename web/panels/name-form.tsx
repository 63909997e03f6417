import type { JSX } from 'preact';
import { useState } from 'preact/hooks';

interface Props {
  name: string;
  onSubmit: (name: string) => Promise<void>;
}

export function NameForm({ name, onSubmit }: Props): JSX.Element {
  // Until the user types, the box follows the stored name.
  const [draft, setDraft] = useState<string>();
  const [error, setError] = useState<string>();
  const submit = (event: Event): void => {
    event.preventDefault();
    setError(undefined);
    onSubmit((draft ?? name).trim()).then(
      () => setDraft((typed) => (typed === draft ? undefined : typed)),
      ({ message }: Error) => setError(message),
    );
  };
  return (
    <form onSubmit={submit}>
      <div class="entry">
        <input
          aria-label="Name"
          placeholder="Name this cluster"
          value={draft ?? name}
          onInput={({ currentTarget }) => setDraft(currentTarget.value)}
        />
        <button class="control">Save</button>
      </div>
      {error && (
        <p class="error" role="alert">
          Not saved: {error}
        </p>
      )}
    </form>
  );
}
