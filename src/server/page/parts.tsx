// Small pieces that several views share.
import type { ComponentChildren, JSX } from "preact";
import type { StoredMemory } from "../review/types.js";
import { useKeys } from "./keys.js";

export const PAGE_SIZE = 25;

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count.toLocaleString("en")} ${count === 1 ? one : many}`;

/** The offset of a page whose number, from 1, stands in the address. */
export const offsetOf = (page: string): number =>
  Math.max(0, (Number.parseInt(page, 10) || 1) - 1) * PAGE_SIZE;

export const pageAt = (offset: number): string => String(Math.floor(offset / PAGE_SIZE) + 1);

export const formatTime = (iso: string): string =>
  new Date(iso).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });

export function Key({ name }: { name: string }): JSX.Element {
  return (
    <span class="key" aria-hidden="true">
      <kbd>{name}</kbd>
    </span>
  );
}

export function Time({ iso }: { iso: string }): JSX.Element {
  return <time dateTime={iso}>{formatTime(iso)}</time>;
}

export function Problem({ text }: { text: string | undefined }): JSX.Element | null {
  return text ? (
    <p class="problem" role="alert">
      {text}
    </p>
  ) : null;
}

export function Labels({ tags = [], user_id }: { tags?: string[]; user_id?: string }): JSX.Element {
  return (
    <>
      {[...tags.map((tag) => `#${tag}`), ...(user_id ? [`user ${user_id}`] : [])].map((text) => (
        <span key={text} class="chip">
          {text}
        </span>
      ))}
    </>
  );
}

interface FactProps {
  memory: Pick<StoredMemory, "fact" | "tags"> & Partial<StoredMemory>;
  isChosen?: boolean;
  /** Goes above the fact. */
  remark?: ComponentChildren;
  children?: ComponentChildren;
}

export function Fact({ memory, isChosen, remark, children }: FactProps): JSX.Element {
  const question = memory.applies_to ?? memory.question;
  return (
    <li class="fact" aria-current={isChosen}>
      {remark}
      <p class="text" dir="auto">
        {memory.fact}
      </p>
      <div class="row muted">
        {question && (
          <span class="clipped grow" title={question}>
            For: {question}
          </span>
        )}
        <Labels tags={memory.tags} user_id={memory.user_id} />
      </div>
      {children}
    </li>
  );
}

interface PagerProps {
  offset: number;
  total: number;
  onChange(page: string): void;
}

export function Pager({ offset, total, onChange }: PagerProps): JSX.Element | null {
  const [hasPrevious, hasNext] = [offset > 0, offset + PAGE_SIZE < total];
  const previous = (): unknown => hasPrevious && onChange(pageAt(offset - PAGE_SIZE));
  const next = (): unknown => hasNext && onChange(pageAt(offset + PAGE_SIZE));
  useKeys({ p: previous, n: next });
  if (!hasPrevious && !hasNext) return null;
  return (
    <nav class="row pager" aria-label="Pages">
      <button type="button" disabled={!hasPrevious} onClick={previous}>
        Previous
      </button>
      <span class="muted">Page {pageAt(offset)}</span>
      <button type="button" disabled={!hasNext} onClick={next}>
        Next
      </button>
    </nav>
  );
}
