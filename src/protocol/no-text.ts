/** Stands for a question or answer that has only images, or nothing at all. */
export const NO_TEXT = "(no text)";
