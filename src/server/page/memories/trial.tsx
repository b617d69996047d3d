import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { StoredMemory } from "../../review/types.js";
import { api } from "../api.js";
import { Field, splitTags } from "../forms.js";
import { useLoaded } from "../hooks.js";
import { Fact, Problem } from "../parts.js";

/** Asks the very route that applications ask. */
export function Trial({ version }: { version: number }): JSX.Element {
  const [asked, setAsked] = useState({ query: "", user: "", tags: "" });
  const request = {
    query: asked.query,
    user_id: asked.user.trim() || undefined,
    tags: splitTags(asked.tags),
  };
  const { data, error } = useLoaded(
    async () => ({
      ...request,
      ...(await api<{ memories: StoredMemory[] }>("POST", "v1/memories/search", request)),
    }),
    [request, version],
  );
  return (
    <section class="side pane" aria-label="Trial">
      <h2>Which corrections would the assistant get?</h2>
      <Field label="Try a question" value={asked.query} onChange={(query) => setAsked({ ...asked, query })} />
      <div class="row fields">
        <Field
          label="As user"
          placeholder="None"
          value={asked.user}
          onChange={(user) => setAsked({ ...asked, user })}
        />
        <Field
          label="Only with tags"
          placeholder="Any"
          value={asked.tags}
          onChange={(tags) => setAsked({ ...asked, tags })}
        />
      </div>
      <Problem text={error} />
      {data?.query.trim() && data.memories.length === 0 && <p class="muted">It would get none.</p>}
      <ul>
        {data?.memories.map((memory) => (
          <Fact key={memory.id} memory={memory} />
        ))}
      </ul>
    </section>
  );
}
