import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { StoredMemory } from "../review-types.js";
import { api, withQuery } from "./api.js";
import { useLoaded } from "./hooks.js";
import {
  DeleteButton,
  Fact,
  Field,
  focus,
  PAGE_SIZE,
  Pager,
  Problem,
  splitTags,
  submitting,
} from "./parts.js";
import type { Changes } from "./use-changes.js";

export function MemoriesView({ changes }: { changes: Changes }): JSX.Element {
  const [filter, setFilter] = useState({ text: "", offset: 0 });
  const [editing, setEditing] = useState<string>();
  const { data, error } = useLoaded(
    () =>
      api<{ memories: StoredMemory[]; total: number }>(
        "GET",
        withQuery("review/memories", { ...filter, limit: PAGE_SIZE }),
      ),
    [filter, changes.version],
  );
  return (
    <main class="split">
      <Trial version={changes.version} />
      <section class="pane" aria-label="Memories">
        <Field
          id="search"
          label="Search memories"
          value={filter.text}
          onChange={(text) => setFilter({ text, offset: 0 })}
        />
        <Problem text={error} />
        {data && (
          <p class="muted">
            {data.total > 0 || filter.text
              ? `${data.total} found`
              : "No memories yet. Correct a turn, or run: npx agentloop-langchain import faq.csv"}
          </p>
        )}
        <ul>
          {data?.memories.map((memory) =>
            memory.id === editing ? (
              <Editor
                key={memory.id}
                memory={memory}
                changes={changes}
                onClose={() => setEditing(undefined)}
              />
            ) : (
              <Fact key={memory.id} memory={memory}>
                <button type="button" onClick={() => setEditing(memory.id)}>
                  Edit
                </button>
                <DeleteButton memory={memory} changes={changes} />
              </Fact>
            ),
          )}
        </ul>
        <Pager
          offset={filter.offset}
          total={data?.total ?? 0}
          onChange={(offset) => setFilter({ ...filter, offset })}
        />
      </section>
    </main>
  );
}

function Editor({
  memory,
  changes,
  onClose,
}: {
  memory: StoredMemory;
  changes: Changes;
  onClose(): void;
}): JSX.Element {
  const [original] = useState({
    fact: memory.fact,
    question: memory.question,
    tags: memory.tags.join(", "),
    user_id: memory.user_id ?? "",
  });
  // Only what was touched is sent, so that another reviewer's edit of another field stands.
  const [edit, setEdit] = useState<Partial<typeof original>>({});
  const bind = (name: keyof typeof original): { value: string; onChange(value: string): void } => ({
    value: edit[name] ?? original[name],
    onChange: (value) => setEdit({ ...edit, [name]: value }),
  });
  async function save(): Promise<void> {
    const body = {
      ...edit,
      user_id: edit.user_id?.trim(),
      tags: edit.tags === undefined ? undefined : splitTags(edit.tags),
    };
    if (
      await changes.make(
        "Memory saved.",
        "PATCH",
        `review/memories/${memory.id}?seen=${memory.updated_at}`,
        body,
      )
    )
      onClose();
  }
  useEffect(() => focus("Fact"), []);
  return (
    <li>
      <form class="card" {...submitting(save)}>
        <Field label="Fact" rows={3} {...bind("fact")} />
        <Field label="Question" rows={1} {...bind("question")} />
        <div class="row fields">
          <Field label="Tags" {...bind("tags")} />
          <Field label="User" placeholder="None" {...bind("user_id")} />
        </div>
        <div class="row">
          <button type="submit" class="primary">
            Save
          </button>
          <button type="button" onClick={onClose}>
            Cancel
          </button>
        </div>
      </form>
    </li>
  );
}

/** Asks the very route that applications ask. */
function Trial({ version }: { version: number }): JSX.Element {
  const [asked, setAsked] = useState({ query: "", user: "", tags: "" });
  const request = {
    query: asked.query,
    user_id: asked.user.trim() || undefined,
    tags: splitTags(asked.tags),
  };
  const { data, error } = useLoaded(
    async () => ({
      ...request,
      ...(await api<{ memories: Array<StoredMemory & { score: number }> }>(
        "POST",
        "v1/memories/search",
        request,
      )),
    }),
    [request, version],
  );
  return (
    <section class="side pane" aria-label="What a question would inject">
      <h2>What would be injected?</h2>
      <Field label="Try a question" value={asked.query} onChange={(query) => setAsked({ ...asked, query })} />
      <div class="row fields">
        <Field
          label="Only for user"
          placeholder="Anyone"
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
      {data?.query.trim() && data.memories.length === 0 && <p class="muted">Nothing would be injected.</p>}
      <ul>
        {data?.memories.map((memory) => (
          <Fact key={memory.id} memory={memory}>
            <span class="chip accent">score {memory.score.toFixed(2)}</span>
          </Fact>
        ))}
      </ul>
    </section>
  );
}
